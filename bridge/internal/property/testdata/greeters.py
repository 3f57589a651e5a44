"""Two applications in one file, for the keys that choose and set one."""

import v2xbridge as v2x


class Loud(v2x.App):
    size = 400

    def start(self) -> None:
        self.every(0.2, lambda: self.send(None, size=self.size))


class Soft(v2x.App):
    def start(self) -> None:
        self.every(0.2, lambda: self.send(None, size=40))
