package dashboard

import (
	"encoding/json"
	"net/http"
	"net/url"

	"github.com/v2xbridge/v2xbridge/internal/output/inspect"
)

// longestCommand is in bytes, and leaves room for any node's id.
const longestCommand = 1 << 16

// Inspect lets the page pause, step and question the run of this process.
//
// Deprecated: a run does that by itself for the view in its bridge.Options.
func (s *Server) Inspect(n *inspect.Inspector) { inspect.Of(s).Store(n) }

// fromThePage reports whether a browser sent a request for our own page. Browsers set Origin,
// and no site can forge it. A site can point its own name at this server, so names do not count.
func fromThePage(r *http.Request) bool {
	origin, err := url.Parse(r.Header.Get("Origin"))
	return err == nil && origin.Host == r.Host && isAddress(r.Host)
}

func (s *Server) serveCommand(w http.ResponseWriter, r *http.Request) {
	if !fromThePage(r) {
		http.Error(w, "Commands are taken only from this page, opened at localhost or an IP address.", http.StatusForbidden)
		return
	}
	n := inspect.Of(s).Load()
	if n == nil {
		http.Error(w, "Only a run of this process takes commands.", http.StatusNotFound)
		return
	}
	var command struct{ Do, ID string }
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, longestCommand)).Decode(&command); err != nil {
		http.Error(w, "The command is not JSON: "+err.Error(), http.StatusBadRequest)
		return
	}
	switch command.Do {
	case "pause":
		n.Pause()
	case "resume":
		n.Resume()
	case "step":
		n.Step()
	case "choose":
		n.Choose(command.ID)
	default:
		http.Error(w, "The command is none of pause, resume, step and choose.", http.StatusBadRequest)
	}
}

func (s *Server) serveSignals(w http.ResponseWriter, _ *http.Request) {
	var signals []inspect.Signal
	if n := inspect.Of(s).Load(); n != nil {
		signals = n.Signals()
	}
	answer(w, signals)
}
