"""Every node greets the others. Try it with: v2xbridge run hello.yaml"""

import math

import v2xbridge as v2x


class Hello(v2x.App):
    period = 1.0  # a scenario's `settings` can change any such attribute

    def start(self) -> None:
        self.every(self.period, lambda: self.send([self.x, self.y], size=50))

    def receive(self, message: v2x.Message) -> None:
        self.count("greetings")
        self.observe("greeting_distance_m", math.dist(message.payload, (self.x, self.y)))
        self.observe("greeting_signal_dbm", message.signal_dbm)
