package peer

import (
	"context"
	"time"
)

// CallerTimeout lets the program that started the run think, or stand in a debugger, for as long as it likes.
const CallerTimeout = 365 * 24 * time.Hour

type callerKey struct{}

// WithCaller returns a context in which a peer with no command and no address is
// the program that started the run. invite tells it where to connect.
func WithCaller(ctx context.Context, invite func(address string)) context.Context {
	return context.WithValue(ctx, callerKey{}, invite)
}

// HasCaller reports whether a context comes from WithCaller.
func HasCaller(ctx context.Context) bool { return ctx.Value(callerKey{}) != nil }

func (s *Session) inviteCaller(address string) {
	if invite, ok := s.ctx.Value(callerKey{}).(func(string)); ok && len(s.launch.Command) == 0 && s.launch.Listen == "" {
		invite(address)
	}
}
