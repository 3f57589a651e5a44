package telemetry

import "time"

// ViewEvery is how often the live view gets the nodes. Vehicles glide in between.
const ViewEvery = 200 * time.Millisecond
