"""A crossing warning: a camera on a pole sees round the corner, and stops the side street."""

import math

import v2xbridge as v2x


class Camera(v2x.App):
    """Stands at the crossing, and warns while a vehicle on the main road is about to pass."""

    horizon = 6.0  # seconds: enough for a car to start and clear the crossing

    def start(self) -> None:
        self.every(0.1, self.look)

    def look(self) -> None:
        for seen in self.sense(150, elevated=True):
            to_go = self.x - seen.x
            if abs(seen.heading - 90) < 10 and -2 * seen.length < to_go < 10 + self.horizon * seen.speed:
                self.send(b"stop", size=100, priority="voice")
                self.draw("threat", [(self.x, self.y), (seen.x, seen.y)], colour="red", duration=0.2)
                return


class Driver(v2x.App):
    """Brakes for the end of the side street while warned, unless it is too late for that."""

    def start(self) -> None:
        self.all_clear: v2x.Timer | None = None

    def receive(self, message: v2x.Message) -> None:
        road = self.road()
        if road is None or road.edge != "side":
            return
        room = max(0, self.traci_get("lane", 0x44, road.lane) - road.position - 1)  # 0x44 is the length
        if self.speed**2 > 2 * 4.5 * (room + 1):
            return
        self.set_speed(min(road.speed_limit, math.sqrt(2 * 2 * room), room))
        self.draw("warned", radius=5, colour="orange", text="warned", duration=0.2)
        if self.all_clear is None:
            self.count("vehicles_warned")
            self.record("warnings", distance_m=room, speed_mps=self.speed, signal_dbm=message.signal_dbm)
        else:
            self.all_clear.stop()
        self.all_clear = self.after(0.35, self.release)
