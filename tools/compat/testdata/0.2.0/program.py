"""This program is written against release 0.2.0, and must work unchanged with every later one."""

import v2xbridge as v2x
from v2xbridge import its
from v2xbridge.gym import BeaconEnv, Observation

SMALL = {"duration": "1s", "mobility": {"model": "highway", "vehicles": 5, "length_m": 100}}
heard = []
batched = []
cams = []


class Hello(v2x.App):
    ports = (1, its.CAM.PORT)
    period = 1.0

    def start(self):
        self.every(self.period, lambda: self.send({"from": self.id}, size=50, priority="video"))
        self.after(self.random.uniform(0.1, 0.9), lambda: self.send(its.CAM()))

    def receive(self, message):
        if isinstance(message.payload, its.CAM):
            cams.append(message.sender)
            return
        assert message.payload == {"from": message.sender} and message.sent < message.time == self.now
        heard.append(message)
        self.count("greetings")
        self.observe("greeting_bytes", message.size)

    def stop(self):
        self.record("greeters", speed=self.speed)


class Census(v2x.BatchApp):
    ports = (v2x.BEACONS,)
    window = 0.1

    def step(self, batch):
        batched.extend(batch.receptions.beacon("speed"))
        self.observe("nodes_in_a_window", len(batch.nodes))


result = v2x.run("highway", set=SMALL, apps=[Hello.with_settings(period=0.25), Census], out="run")
for kept in result, v2x.Result("run"):
    assert kept.summary["status"] == "complete"
    assert 60 < kept.summary["greetings"] == len(heard) <= 80
    assert kept.summary["greeting_bytes"] == 50
    assert kept.summary["nodes_in_a_window"] == 5
    assert list(kept.table("greeters").columns) == ["time_s", "node", "speed"]
    assert len(kept.table("greeters")) == 5
assert len(set(cams)) == 5
assert 150 < len(batched) <= 200

study = v2x.sweep("highway", set=SMALL, axes={"mobility.vehicles": [2, 3]}, seeds=2, out="study")
assert list(study.table("results").query("metric == 'nodes'")["mean"]) == [2, 3]

try:
    v2x.run("highway", set={"duration": "soon"})
except v2x.InputError:
    pass
else:
    raise AssertionError("a bad duration was taken")

# The environments take **options, so only a call shows that each still works.
env = BeaconEnv(
    scenario="highway",
    set=SMALL,
    reward=lambda seen: seen.neighbours,
    terminate=lambda seen: False,
    step_s=0.2,
    period_s=(0.1, 1.0),
    power_dbm=(10, 23),
    binary=None,
    render_mode=None,
)
env.reset(seed=1)
done = False
while not done:
    observation, reward, terminated, truncated, info = env.step(env.action(period_s=0.2, power_dbm=20))
    done = terminated or truncated
env.close()
assert reward == Observation(*observation).neighbours == 4
assert info["summary"]["status"] == "complete"
