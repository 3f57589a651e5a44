package sumo

import (
	"encoding/xml"
	"errors"
	"io"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

type element struct{ xml.StartElement }

func (e element) attr(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// errEnough ends a scan early, without an error.
var errEnough = errors.New("enough")

// scan visits each element of an XML file. Errors name the file and the line.
func scan(path string, visit func(element) error) error {
	file, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	decoder := textfile.NewXMLDecoder(file)
	for empty := true; ; {
		token, err := decoder.Token()
		if start, ok := token.(xml.StartElement); ok {
			empty, err = false, visit(element{start})
		}
		switch {
		case errors.Is(err, io.EOF) && empty:
			return sim.BadInput("%s: there is no XML in it", path)
		case errors.Is(err, io.EOF), errors.Is(err, errEnough):
			return nil
		case errors.Is(err, sim.ErrInput):
			return err
		case err != nil:
			line, _ := decoder.InputPos()
			return textfile.ErrorAt(path, line, "%v", err)
		}
	}
}
