package compat

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/descriptorpb"
)

// protobuf lists the messages, fields and enum values of all the tree's .proto files, wherever they lie.
func (r tree) protobuf(t *testing.T) (facts []string) {
	err := filepath.WalkDir(r.dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".proto" {
			return err
		}
		compiled := filepath.Join(t.TempDir(), "descriptors")
		output(t, filepath.Dir(path), "protoc", "--descriptor_set_out="+compiled, filepath.Base(path))
		data, err := os.ReadFile(compiled)
		if err != nil {
			return err
		}
		var set descriptorpb.FileDescriptorSet
		err = proto.Unmarshal(data, &set)
		for _, f := range set.File {
			facts = append(facts, declared(f.GetPackage(), f.MessageType, f.EnumType)...)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return facts
}

func declared(scope string, messages []*descriptorpb.DescriptorProto, enums []*descriptorpb.EnumDescriptorProto) (facts []string) {
	for _, e := range enums {
		for _, v := range e.Value {
			facts = append(facts, fmt.Sprintf("%s.%s.%s = %d", scope, e.GetName(), v.GetName(), v.GetNumber()))
		}
	}
	for _, m := range messages {
		name := scope + "." + m.GetName()
		facts = append(facts, name)
		for _, f := range m.Field {
			fact := fmt.Sprintf("%s.%s = %d, %s in JSON, %v %v%s", name, f.GetName(), f.GetNumber(), f.GetJsonName(), f.GetLabel(), f.GetType(), f.GetTypeName())
			if f.OneofIndex != nil { // an optional field has a oneof to itself
				fact += " in oneof " + m.OneofDecl[f.GetOneofIndex()].GetName()
			}
			facts = append(facts, fact)
		}
		facts = append(facts, declared(name, m.NestedType, m.EnumType)...)
	}
	return facts
}
