// Package property holds the test that draws valid scenarios from the tables of models and
// the tags of their settings. A model or a setting that is added there is tested with no change here.
package property
