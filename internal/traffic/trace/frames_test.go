package trace

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestTheFrameRateIsCheckedByTheSpeeds(t *testing.T) {
	const highD, inD = "frame,id,x,y,xVelocity,yVelocity,width,height,frontSightDistance", "frame,trackId,xCenter,yCenter,xVelocity,yVelocity,recordingId,trackLifetime,length"
	const components, plain = "frame,id,x,y,vx,vy,a,b,c", "frame,id,x,y,a,b,c,d,speed"
	for _, c := range []struct {
		header     string
		truth, set float64
		warning    string
		speed      float64
	}{
		{highD, 25, 0, "", 20}, {highD, 30, 30, "", 20}, {highD, 29.97, 30, "", 20}, {plain, 10, 10, "", 20},
		{highD, 30, 0, "fit 30 frames a second, not 25", 16.67},
		{highD, 24, 0, "fit 24 frames a second, not 25", 20.83},
		{highD, 50, 0, "fit 50 frames a second, not 25", 10}, // and not knots
		{inD, 30, 0, "fit 30 frames a second, not 25", 16.67},
		{components, 10, 12, "fit 10 frames a second, not 12", 24},
		{plain, 30, 25, "fit 30 frames a second, not 25", 16.67},
		{plain, 50, 25, "fit 50 frames a second, not 25", 10.29},
	} {
		text := c.header + "\n" + lines(100, func(k int) string {
			at := float64(k) / c.truth
			return fmt.Sprintf("%d,1,%.5f,%.5f,-16,12,4,2,20", k, 300-16*at, 200+12*at)
		})
		p := mustPlay(t, save(t, text), Options{FrameRate: c.set})
		warned := strings.Contains(p.warnings, "mobility.frame_rate")
		if speed := p.snapshots[0].Nodes[0].Speed; warned != (c.warning != "") || !strings.Contains(p.warnings, c.warning) || math.Abs(speed-c.speed) > 0.01 {
			t.Errorf("%+v: %.2f m/s, %s", c, speed, p.warnings)
		}
	}
}
