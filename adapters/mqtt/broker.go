// Package mqtt carries runs' telemetry to and from a broker, for the v2xbridge command.
package mqtt

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/v2xbridge/v2xbridge/sim"
)

// The environment variables that hold the account. Unlike a flag, they do not show in a list of processes.
const (
	userVariable     = "V2XBRIDGE_MQTT_USER"
	passwordVariable = "V2XBRIDGE_MQTT_PASSWORD"
)

// longestName bounds a prefix and the name of a run, in bytes.
const longestName = 400

// Broker says how to reach a broker.
type Broker struct {
	URL    string // mqtt://, mqtts://, ws:// or wss://
	Prefix string // the topic levels above a run's name
	// PEM files for TLS. Without CA, the system's authorities are trusted.
	CA, Cert, Key string
}

// schemes gives each scheme's usual port, and whether it has TLS.
var schemes = map[string]struct {
	port   string
	secure bool
}{
	"mqtt": {"1883", false}, "tcp": {"1883", false}, "ws": {"80", false},
	"mqtts": {"8883", true}, "ssl": {"8883", true}, "tls": {"8883", true}, "wss": {"443", true},
}

// endpoint is a checked Broker.
type endpoint struct {
	url  *url.URL
	name string // the URL without what may be secret
	tls  *tls.Config
	id   string
}

// endpoint checks the settings. No error repeats the URL, which may hold a password.
func (b Broker) endpoint() (*endpoint, error) {
	if !strings.Contains(b.URL, "://") {
		b.URL = "mqtt://" + b.URL
	}
	if strings.Contains(b.URL, "@") {
		return nil, sim.BadInput("--mqtt: give the user and password in %s and %s, not in the URL", userVariable, passwordVariable)
	}
	u, err := url.Parse(b.URL)
	if err != nil || u.Hostname() == "" {
		return nil, sim.BadInput("--mqtt: this is not a URL like mqtt://localhost:1883")
	}
	scheme, ok := schemes[u.Scheme]
	if !ok {
		return nil, sim.BadInput("--mqtt: the scheme %q is none of mqtt, mqtts, ws and wss", u.Scheme)
	}
	port := cmp.Or(u.Port(), scheme.port)
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return nil, sim.BadInput("--mqtt: the port is not between 1 and 65535")
	}
	if b.Prefix == "" || len(b.Prefix) > longestName || b.Prefix[0] == '$' || strings.HasSuffix(b.Prefix, "/") ||
		strings.ContainsFunc(b.Prefix, func(r rune) bool { return r != '/' && r != '%' && r != ' ' && unfit(r) }) {
		return nil, sim.BadInput("--mqtt-prefix: %q is not a topic like lab/v2x, without + and #", b.Prefix)
	}
	if os.Getenv(userVariable) == "" && os.Getenv(passwordVariable) != "" {
		return nil, sim.BadInput("%s needs %s too", passwordVariable, userVariable)
	}
	u.Host = net.JoinHostPort(u.Hostname(), port)
	// MQTT promises ids of 23 letters and digits, and ends the older of two sessions with one id.
	e := &endpoint{url: u, name: u.Scheme + "://" + u.Host, id: "v2xbridge" + rand.Text()[:14]}
	if scheme.secure {
		e.tls, err = b.tlsConfig()
	} else if b.CA+b.Cert+b.Key != "" {
		err = sim.BadInput("--mqtt: certificates need the scheme mqtts or wss")
	}
	return e, err
}

func (b Broker) tlsConfig() (*tls.Config, error) {
	config := new(tls.Config)
	if b.CA != "" {
		pem, err := os.ReadFile(b.CA)
		if err != nil {
			return nil, sim.BadInput("--mqtt-ca: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, sim.BadInput("--mqtt-ca: %s holds no certificate in PEM", b.CA)
		}
	}
	if b.Cert+b.Key != "" {
		pair, err := tls.LoadX509KeyPair(b.Cert, cmp.Or(b.Key, b.Cert))
		if err != nil {
			return nil, sim.BadInput("--mqtt-cert and --mqtt-key: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

func unfit(r rune) bool {
	return strings.ContainsRune("/+#% ", r) || r == utf8.RuneError || !unicode.IsPrint(r)
}

// level returns a name as one level of a topic, with percent escapes as in a URL.
func level(name string) string {
	var b strings.Builder
	for _, r := range name {
		if !unfit(r) {
			b.WriteRune(r)
			continue
		}
		for _, c := range []byte(string(r)) {
			fmt.Fprintf(&b, "%%%02X", c)
		}
	}
	return b.String()
}
