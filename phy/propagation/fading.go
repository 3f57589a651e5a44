package propagation

import (
	"gonum.org/v1/gonum/mathext"

	"github.com/v2xbridge/v2xbridge/sim"
)

var noFadingModel = sim.Model[Fading]{
	Name:     "none",
	Summary:  "Every frame arrives with the mean power",
	Defaults: noFading{},
}

type noFading struct{}

func (noFading) Quantile(float64) float64 { return 1 }

var nakagamiModel = sim.Model[Fading]{
	Name:     "nakagami",
	Title:    "Nakagami",
	Phrase:   "m = {m}",
	Summary:  "Multipath fading: the power is gamma distributed about its mean",
	Source:   "Nakagami, The m-distribution, 1960",
	Defaults: nakagami{M: 3},
}

type nakagami struct {
	M float64 `key:"m" min:"0.5" max:"1000" doc:"the shape; 1 is Rayleigh fading, and more is milder"`
}

func (n nakagami) Quantile(u float64) float64 { return mathext.GammaIncRegInv(n.M, u) / n.M }

// NakagamiM gives the shape to outside simulators, which have this fading too.
func (n nakagami) NakagamiM() float64 { return n.M }

var logNormalModel = sim.Model[Fading]{
	Name:     "log-normal",
	Phrase:   "σ = {sigma_db} dB",
	Summary:  "Shadowing: the power in dB is normal about its median",
	Defaults: logNormal{Sigma: 3},
}

type logNormal struct {
	Sigma sim.DB `key:"sigma_db" min:"0" max:"20" doc:"the standard deviation"`
}

func (n logNormal) Quantile(u float64) float64 {
	return (n.Sigma * sim.DB(mathext.NormalQuantile(u))).Linear()
}
