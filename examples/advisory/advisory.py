"""A speed advisory: lights broadcast their timing, and vehicles slow down to arrive at green."""

import math

import v2xbridge as v2x


class Advisory(v2x.App):
    def start(self) -> None:
        self.heard: dict[str, v2x.Signals] = {}
        self.moving = False
        if self.id.startswith("lights."):
            self.every(1, lambda: self.send(self.signals(), size=200))
        else:
            self.every(1, self.advise)

    def receive(self, message: v2x.Message) -> None:
        self.heard[message.payload.id] = message.payload

    def advise(self) -> None:
        if self.moving and self.speed < 0.1:
            self.count("stops")
        self.moving = self.speed >= 0.1
        road = self.road()
        if road and road.light and road.light.id in self.heard:
            arrival = self.now + road.light.distance / road.speed_limit
            green = self.heard[road.light.id].green(road.light.link, after=arrival + 3)
            if green and green[0] > arrival:
                speed = road.light.distance / (green[0] - self.now + 4)
                self.set_speed(max(2, math.floor(speed)))
                return
        self.release()
