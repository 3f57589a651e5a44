package traci

import (
	"errors"
	"strings"
)

// Reply is SUMO's answer to one command.
type Reply struct {
	Err     error    // a Refusal, or nil
	Value   Value    // of Get
	Results []Result // of Subscribe and SubscribeAround
}

// Refusal is SUMO's reason for not following a command, such as an unknown id.
// The connection stays usable.
type Refusal string

func (r Refusal) Error() string { return "SUMO refused: " + string(r) }

// Result holds the subscribed variables of one object. Its strings share the
// memory of the whole message; clone those that are kept for long.
type Result struct {
	Domain Domain
	ID     string
	// Around and AroundID name the object that SubscribeAround was given.
	// Around is 0 for a plain subscription.
	Around   Domain
	AroundID string

	variables string // each a code, a status and a value
}

// Value returns a variable, or the zero Value if SUMO did not deliver it.
func (res Result) Value(v Variable) Value {
	for r := (reader{rest: res.variables}); r.rest != ""; {
		code, status, value := r.byte(), r.byte(), r.value(0)
		if Variable(code) == v && status == statusOK {
			return value
		}
	}
	return Value{}
}

const statusOK = 0

var errMalformed = errors.New("the reply is not valid TraCI")

// decode splits a message into the replies to the commands that caused it.
func decode(message string, commands []Command) ([]Reply, error) {
	r := reader{rest: message}
	replies := make([]Reply, len(commands))
	for i, c := range commands {
		code, status := r.command()
		outcome, reason := status.byte(), status.string()
		if status.bad || code != c.code {
			return nil, errMalformed
		}
		if outcome != statusOK {
			replies[i].Err = Refusal(strings.Clone(reason))
			// A refused subscription to a living object still lists its variables.
			next := r
			if c.answer == answerSubscription {
				if code, _ := next.command(); code == c.code+offsetValue {
					r = next
				}
			}
			continue
		}
		replies[i] = r.reply(c)
	}
	if r.bad || r.rest != "" {
		return nil, errMalformed
	}
	return replies, nil
}

func (r *reader) reply(c Command) (reply Reply) {
	switch c.answer {
	case answerVersion:
		_, body := r.command()
		reply.Value = Value{body.rest}
	case answerValue:
		code, body := r.command()
		body.byte()
		body.string()
		if body.bad || code != c.code+offsetValue {
			r.fail()
		}
		reply.Value = Value{body.rest}
	case answerSubscription:
		reply.Results = r.results(nil)
	case answerStep:
		n := r.count(7)
		reply.Results = make([]Result, 0, n)
		for range n {
			reply.Results = r.results(reply.Results)
		}
	}
	return reply
}

// results appends what one subscription delivered.
func (r *reader) results(list []Result) []Result {
	code, body := r.command()
	id := body.string()
	switch code & 0x70 { // the domains fill two ranges of codes, 0x80 apart
	case 0x60:
		variables := body.variables(body.byte())
		list = append(list, Result{Domain: Domain(code - offsetResult), ID: id, variables: variables})
	case 0x10:
		around, domain, n := Domain(int(code)-offsetContextResult), Domain(body.byte()), body.byte()
		for range body.count(4) {
			list = append(list, Result{domain, body.string(), around, id, body.variables(n)})
		}
	default:
		r.fail()
	}
	if body.bad {
		r.fail()
	}
	return list
}

func (r *reader) variables(n byte) string {
	start := r.rest
	for ; n > 0 && !r.bad; n-- {
		r.take(2)
		r.value(0)
	}
	return start[:len(start)-len(r.rest)]
}
