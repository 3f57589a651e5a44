package traci

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"
)

// Domain is a kind of object in SUMO. Its value is the code of the command that
// gets a variable, so any domain of the protocol can be written as a number.
type Domain byte

// The common domains.
const (
	TrafficLight Domain = 0xa2
	Lane         Domain = 0xa3
	Vehicle      Domain = 0xa4
	VehicleType  Domain = 0xa5
	Polygon      Domain = 0xa8
	Junction     Domain = 0xa9
	Edge         Domain = 0xaa
	Simulation   Domain = 0xab // its one object has the id ""
	Person       Domain = 0xae
)

// Variable is the protocol's code for a property of an object. The comments
// name the method of [Value] that reads it.
type Variable byte

// Variables of every domain; the id is ignored.
const (
	IDs   Variable = 0x00 // Strings
	Count Variable = 0x01 // Int
)

// Variables of vehicles, persons, their types, lanes and polygons.
const (
	Speed        Variable = 0x40 // Float, m/s
	Position     Variable = 0x42 // Point: of a vehicle, the middle of the front bumper
	Angle        Variable = 0x43 // Float, degrees clockwise from north
	Length       Variable = 0x44 // Float, m
	Deceleration Variable = 0x47 // Float, m/s²: the most that a driver brakes by choice
	Width        Variable = 0x4d // Float, m
	Shape        Variable = 0x4e // Points
	Type         Variable = 0x4f // Text
	RoadID       Variable = 0x50 // Text
	LaneIndex    Variable = 0x52 // Int
	RouteEdges   Variable = 0x54 // Strings
	Height       Variable = 0xbc // Float, m
	Ride         Variable = 0xc3 // Text: the vehicle that a person is in, or ""
)

// Variables of traffic lights.
const (
	LightState Variable = 0x20 // Text, a letter a link; set it with [Client.SetLights]
	SetPhase   Variable = 0x22 // takes an int
	Phase      Variable = 0x28 // Int
	NextSwitch Variable = 0x2d // Duration
)

// Variables of the simulation. The lists cover the last call of [Client.Step].
const (
	End              Variable = 0x1d // Duration, negative when there is none; SUMO leaves stopping to the client
	Time             Variable = 0x66 // Duration
	Departed         Variable = 0x74 // Strings
	TeleportsStarted Variable = 0x76 // Strings
	TeleportsEnded   Variable = 0x78 // Strings
	Arrived          Variable = 0x7a // Strings
	StepLength       Variable = 0x7b // Duration
	Expected         Variable = 0x7d // Int: at least so many vehicles are running or still to come
	Colliding        Variable = 0x81 // Strings
)

// Codes of commands, and their offsets from a Domain.
const (
	cmdVersion = 0x00
	cmdLoad    = 0x01
	cmdStep    = 0x02
	cmdOrder   = 0x03
	cmdClose   = 0x7f

	offsetContext       = -0x20
	offsetContextResult = -0x10
	offsetValue         = 0x10
	offsetSet           = 0x20
	offsetSubscribe     = 0x30
	offsetResult        = 0x40
)

// Command is one request, for [Client.Do].
type Command struct {
	code    byte
	body    []byte
	answer  answer
	domain  Domain
	object  string
	invalid error // why it cannot be sent
}

// answer is what follows a command's status when it succeeds.
type answer byte

const (
	answerNone answer = iota
	answerValue
	answerSubscription
	answerStep
	answerVersion
)

// Get asks for a variable. A few variables take a parameter, of a type that [Set] takes.
func Get(d Domain, id string, v Variable, parameters ...any) Command {
	c := Command{code: byte(d), body: appendString([]byte{byte(v)}, id), answer: answerValue, domain: d, object: id}
	for _, p := range parameters {
		c.add(p)
	}
	return c
}

// Set changes a variable. The value is a float64, time.Duration, int, int8,
// uint8, string, []string, Point or []Point, or a []any of these for a compound.
func Set(d Domain, id string, v Variable, value any) Command {
	c := Get(d, id, v, value)
	c.code, c.answer = c.code+offsetSet, answerNone
	return c
}

// SetSpeed makes a vehicle hold a speed in m/s as far as it safely can.
// A negative speed gives the choice back to its driver.
func SetSpeed(id string, speed float64) Command { return Set(Vehicle, id, Speed, speed) }

// SlowDown changes a vehicle's speed evenly to the given one. Before SUMO 1.23
// that takes one step longer than over.
func SlowDown(id string, speed float64, over time.Duration) Command {
	return Set(Vehicle, id, 0x14, []any{speed, over})
}

// ChangeLane keeps a vehicle in a lane, 0 being the kerb side, for a time.
func ChangeLane(id string, lane int8, stay time.Duration) Command {
	return Set(Vehicle, id, 0x13, []any{lane, stay})
}

// Reroute gives a vehicle the fastest route by present travel times.
func Reroute(id string) Command { return Set(Vehicle, id, 0x90, []any{}) }

// Subscribe asks for an object's variables now and after every step, until it
// leaves the simulation. Without variables it ends the subscription.
//
// Each subscription costs SUMO time in proportion to those it already has. For
// thousands of vehicles, a Get for each in one call of [Client.Do] is faster.
func Subscribe(d Domain, id string, variables ...Variable) Command {
	return subscription(d, offsetSubscribe, id, nil, variables)
}

// SubscribeAround is like Subscribe for all objects of the domain "of" that lie
// within radius metres of one object.
func SubscribeAround(d Domain, id string, of Domain, radius float64, variables ...Variable) Command {
	return subscription(d, offsetContext, id, appendFloat([]byte{byte(of)}, radius), variables)
}

func subscription(d Domain, offset int, id string, context []byte, variables []Variable) Command {
	c := Command{code: byte(int(d) + offset), domain: d, object: id}
	c.body = appendString(appendFloat(appendFloat(nil, invalid), invalid), id) // no begin and no end
	c.body = append(append(c.body, context...), byte(len(variables)))
	for _, v := range variables {
		c.body, c.answer = append(c.body, byte(v)), answerSubscription
	}
	if len(variables) > math.MaxUint8 {
		c.invalid = fmt.Errorf("traci: %d variables in one subscription; the most is 255", len(variables))
	}
	return c
}

// add appends a value with its type.
func (c *Command) add(value any) {
	switch v := value.(type) {
	case float64:
		c.body = appendFloat(append(c.body, typeDouble), v)
	case time.Duration:
		c.add(v.Seconds())
	case int:
		if v != int(int32(v)) {
			c.invalid = fmt.Errorf("traci: %d does not fit 32 bits", v)
		}
		c.body = appendInt(append(c.body, typeInt), v)
	case int8:
		c.body = append(c.body, typeByte, byte(v))
	case uint8:
		c.body = append(c.body, typeUbyte, v)
	case string:
		c.body = appendString(append(c.body, typeString), v)
	case []string:
		c.body = appendInt(append(c.body, typeStrings), len(v))
		for _, s := range v {
			c.body = appendString(c.body, s)
		}
	case Point:
		c.body = appendPoint(append(c.body, typePoint), v)
	case []Point:
		if len(v) == 0 || len(v) > math.MaxUint8 {
			c.body = appendInt(append(c.body, typeShape, 0), len(v))
		} else {
			c.body = append(c.body, typeShape, byte(len(v)))
		}
		for _, p := range v {
			c.body = appendPoint(c.body, p)
		}
	case []any:
		c.body = appendInt(append(c.body, typeCompound), len(v))
		for _, item := range v {
			c.add(item)
		}
	default:
		c.invalid = fmt.Errorf("traci: cannot send a %T", value)
	}
}

// appendTo frames the command. Its length counts itself, and takes the long
// form, a zero and four bytes, when it does not fit one.
func (c *Command) appendTo(b []byte) []byte {
	if n := len(c.body) + 2; n <= math.MaxUint8 {
		b = append(b, byte(n))
	} else {
		b = appendInt(append(b, 0), n+4)
	}
	return append(append(b, c.code), c.body...)
}

func appendInt(b []byte, n int) []byte       { return binary.BigEndian.AppendUint32(b, uint32(n)) }
func appendString(b []byte, s string) []byte { return append(appendInt(b, len(s)), s...) }
func appendPoint(b []byte, p Point) []byte   { return appendFloat(appendFloat(b, p.X), p.Y) }

func appendFloat(b []byte, f float64) []byte {
	return binary.BigEndian.AppendUint64(b, math.Float64bits(f))
}
