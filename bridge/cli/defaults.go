package cli

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rs/zerolog"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/sim"
)

// defaultKeys are what the environment and the user's configuration file may set. Each
// but out_root is a flag, with - for _. None changes a result, so a scenario means the same for every user.
var defaultKeys = []string{
	"threads", "out", "out_root", "log_level", "log_format",
	"mqtt", "mqtt_prefix", "mqtt_ca", "mqtt_cert", "mqtt_key",
}

const defaultAnnotation = "v2xbridge-default"

// takesDefault marks flags as those that defaultKeys mean. Another command may use such a name for something else.
func takesDefault(flags *pflag.FlagSet, names ...string) {
	for _, name := range names {
		if err := flags.SetAnnotation(name, defaultAnnotation, nil); err != nil {
			panic(err)
		}
	}
}

// defaults are the user's own defaults for flags.
type defaults struct{ *viper.Viper }

func readDefaults() (defaults, error) {
	d := defaults{viper.New()}
	d.SetEnvPrefix("V2XBRIDGE")
	d.AutomaticEnv()
	if path := os.Getenv("V2XBRIDGE_CONFIG"); path != "" {
		d.SetConfigFile(path)
	} else if dir, err := os.UserConfigDir(); err == nil {
		d.SetConfigName("config")
		d.AddConfigPath(filepath.Join(dir, "v2xbridge"))
	}
	err := d.ReadInConfig()
	if _, none := errors.AsType[viper.ConfigFileNotFoundError](err); err != nil && !none {
		return d, sim.BadInput("%s: %w", d.ConfigFileUsed(), err)
	}
	for _, key := range slices.Sorted(slices.Values(d.AllKeys())) {
		if !slices.Contains(defaultKeys, key) {
			return d, sim.BadInput("%s: %s: unknown key%s (settings that change results belong in a scenario)", d.ConfigFileUsed(), key, settings.Suggest(key, defaultKeys))
		}
	}
	return d, nil
}

// value returns the default under a key, or "", and where it was set.
func (d defaults) value(key string) (value, origin string) {
	value, origin = d.GetString(key), "V2XBRIDGE_"+strings.ToUpper(key)
	if os.Getenv(origin) == "" {
		origin = d.ConfigFileUsed() + ": " + key
	}
	if rest, ok := strings.CutPrefix(value, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			value = filepath.Join(home, rest)
		}
	}
	return value, origin
}

// applyDefaults fills in the flags that the command line left out, and starts the log.
func applyDefaults(flags *pflag.FlagSet) error {
	startLog(flags) // for the errors below
	d, err := readDefaults()
	if err != nil {
		return err
	}
	if root, _ := d.value("out_root"); root != "" {
		folder.Root = root
	}
	origins := zerolog.Dict()
	for _, key := range defaultKeys {
		name := strings.ReplaceAll(key, "_", "-")
		value, origin := d.value(key)
		f := flags.Lookup(name)
		if value == "" || f == nil || f.Changed {
			continue
		}
		if _, takes := f.Annotations[defaultAnnotation]; !takes {
			continue
		}
		if err := f.Value.Set(value); err != nil {
			return sim.BadInput("%s: %q does not suit --%s: %w", origin, value, name, err)
		}
		f.Changed = name == "mqtt" // which turns publishing on; the other keys ask for nothing
		origins.Str(name, origin)
	}
	startLog(flags)
	log.Debug().Dict("from", origins).Msg("read the defaults for flags")
	return nil
}
