package traci

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
)

func unhex(s string) string {
	b, _ := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	return string(b)
}

// Replies of SUMO 1.15.0, without their message length.
var (
	versionReply = unhex("07 00 00 00000000 15 00 00000014 0000000b") + "SUMO 1.15.0"
	stepReply    = unhex("07 02 00 00000000 00000001 00 00000016 eb 00000000 01 66 00 0b 3ff0000000000000")
)

var askable = []Command{
	{code: cmdVersion, answer: answerVersion},
	{code: cmdStep, answer: answerStep},
	Get(Polygon, "p", Shape),
	Subscribe(Vehicle, "v", Speed),
	SubscribeAround(Vehicle, "v", Person, 1, Speed),
	SetSpeed("v", 1),
}

func TestStepReplyAndEveryTruncationOfIt(t *testing.T) {
	replies, err := decode(stepReply, askable[1:2])
	if err != nil || replies[0].Results[0].Domain != Simulation || replies[0].Results[0].Value(Time).Duration() != time.Second {
		t.Fatalf("got %+v, %v", replies, err)
	}
	for n := range len(stepReply) {
		if _, err := decode(stepReply[:n], askable[1:2]); err == nil {
			t.Errorf("the first %d bytes passed", n)
		}
	}
}

func TestCommandsSurviveFraming(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		id, text := rapid.StringN(0, 300, -1).Draw(t, "id"), rapid.String().Draw(t, "text")
		number := int(rapid.Int32().Draw(t, "number"))
		command := Set(Vehicle, id, Type, []any{text, number})
		r := reader{rest: string(command.appendTo(nil))}
		code, body := r.command()
		variable, gotID, items := body.byte(), body.string(), body.value(0).Items()
		if r != (reader{}) || body != (reader{}) || code != 0xc4 || Variable(variable) != Type || gotID != id || items[0].Text() != text || items[1].Int() != number {
			t.Fatalf("got %x %x %q %v", code, variable, gotID, items)
		}
	})
}

func FuzzReply(f *testing.F) {
	f.Add(versionReply, uint8(0))
	f.Add(stepReply, uint8(1))
	f.Add(unhex("07 a8 00 00000000 1e b8 4e 00000001 70 06 00 00000001 3ff0000000000000 4000000000000000"), uint8(2))
	f.Add(unhex("07 d4 00 00000000 1c e4 00000001 76 01 40 00 0f 00000002 0e 00000001 00000001 61 07 01"), uint8(3))
	f.Add(unhex("07 84 00 00000000 19 94 00000001 76 ae 01 00000001 00000001 70 40 ff 0c 00000000"), uint8(4))
	f.Add(unhex("09 c4 ff 00000002 6e6f"), uint8(5))
	f.Fuzz(func(t *testing.T, message string, which uint8) {
		replies, _ := decode(message, []Command{askable[int(which)%len(askable)]})
		for _, reply := range replies {
			values := append(reply.Value.Items(), reply.Value)
			for _, r := range reply.Results {
				values = append(values, r.Value(Speed), r.Value(Time))
			}
			for _, v := range values {
				_, _, _, _ = v.Float(), v.Duration(), v.Int(), v.Point()
				if len(v.Text())+4*len(v.Strings())+16*len(v.Points())+2*len(v.Items()) > len(message) {
					t.Errorf("%x yields more than it holds", v.encoded)
				}
			}
		}
	})
}
