"""Decodes messages with pycrate, a codec that shares nothing with ours.

It reads lines of hex, and then makes up as many messages of each kind as its argument says,
with random optional fields and unknown extensions. For each it prints the hex, and the values
in the form of our JSON. CPMs and VAMs are compiled from the ETSI modules that v2xflexstack carries.
"""

import json
import math
import random
import re
import runpy
import sys
import tempfile
from pathlib import Path

from flexstack.facilities.vru_awareness_service.vam_asn1 import VAM_ASN1_DESCRIPTIONS
from flexstack.utils.asn1.etsi_its_cdd import ETSI_ITS_CDD_ASN1_DESCRIPTIONS
from pycrate_asn1c import asnproc
from pycrate_asn1c.generator import PycrateGenerator
from pycrate_asn1dir import ITS_CAM_2, ITS_DENM_3, ITS_IS
from pycrate_asn1rt.asnobj import ASN1Obj


def plain(module):
    """Rewrites a nested size, and removes constraints that pycrate cannot parse and PER does not see."""
    text = re.sub(r"--.*", "", re.sub(r"/\*.*?\*/", "", module, flags=re.S))
    text = re.sub(r"SequenceOf(CartesianPosition3d)\s*(\(SIZE.*\))", r"SEQUENCE \2 OF \1", text)
    while found := re.search(r"\(+\s*WITH COMPONENT", text):
        end, depth = found.start() + 1, 1
        while depth:
            depth += {"(": 1, ")": -1}.get(text[end], 0)
            end += 1
        text = text[: found.start()] + text[end:]
    return text


with tempfile.TemporaryDirectory() as folder:
    outer = Path(__file__).with_name("cpm.asn").read_text()
    asnproc.compile_text([plain(t) for t in (ETSI_ITS_CDD_ASN1_DESCRIPTIONS, outer, VAM_ASN1_DESCRIPTIONS)])
    asnproc.generate_modules(PycrateGenerator, folder + "/modules.py")
    compiled = runpy.run_path(folder + "/modules.py")
CPM = compiled["Cpm"]
ASN1Obj._SILENT = True


def scaled(steps, per_unit, unavailable=None):
    return None if steps in (None, unavailable) else steps / per_unit


def position(lat, lon):
    return {"lat": scaled(lat, 1e7, 900000001), "lon": scaled(lon, 1e7, 1800000001)}


def reference(p):
    return position(p["latitude"], p["longitude"]) | {"altitude": scaled(p["altitude"]["altitudeValue"], 100, 800001)}


def first(pair, per_unit, unavailable):
    """Scales a value that comes with its confidence."""
    return scaled(next(iter(pair.values())), per_unit, unavailable) if pair else None


def path(points, start):
    now, result = [start["lat"], start["lon"], 0], []
    for p in points:
        delta = p["pathPosition"]
        steps = [scaled(delta[k], 1e7, 131072) for k in ("deltaLatitude", "deltaLongitude")]
        steps.append(scaled(p.get("pathDeltaTime"), 100))
        now = [None if None in (a, b) else a + b for a, b in zip(now, steps, strict=True)]
        result.append(dict(zip(("lat", "lon", "age"), now, strict=True)))
    return result


def awareness(time, basic, high):
    return reference(basic["referencePosition"]) | {
        "time": time,
        "type": basic["stationType"],
        "heading": first(high.get("heading"), 10, 3601),
        "speed": first(high.get("speed"), 100, 16383),
        "acceleration": first(high.get("longitudinalAcceleration"), 10, 161),
    }


def cam(v):
    parts = v["cam"]["camParameters"]
    name, high = parts["highFrequencyContainer"]
    high = high if name.startswith("basicVehicle") else {}
    m = awareness(v["cam"]["generationDeltaTime"], parts["basicContainer"], high) | {
        "reversing": high.get("driveDirection") == "backward",
        "length": first(high.get("vehicleLength"), 10, 1023),
        "width": scaled(high.get("vehicleWidth"), 10, 62),
        "yaw_rate": first(high.get("yawRate"), 100, 32767),
        "low_frequency": None,
    }
    name, low = parts.get("lowFrequencyContainer", ("", None))
    if name.startswith("basicVehicle"):
        role = ITS_CAM_2.ITS_Container.VehicleRole._cont[low["vehicleRole"]]
        m["low_frequency"] = {"role": role, "lights": low["exteriorLights"][0], "path": path(low["pathHistory"], m)}
    return m


def vam(v):
    parts = v["vam"]["vamParameters"]
    m = awareness(v["vam"]["generationDeltaTime"], parts["basicContainer"], parts["vruHighFrequencyContainer"])
    return m | {"low_frequency": "vruLowFrequencyContainer" in parts}


def denm(v):
    about, situation, location = (v["denm"].get(k, {}) for k in ("management", "situation", "location"))
    m = reference(about["eventPosition"])
    distance = re.fullmatch(r"(lessThan|over)(\d+)(k?)m", about.get("relevanceDistance", "lessThan0m"))
    return m | {
        "origin": about["actionID"]["originatingStationID"],
        "sequence": about["actionID"]["sequenceNumber"],
        "detected": about["detectionTime"],
        "reference": about["referenceTime"],
        "termination": [None, "isCancellation", "isNegation"].index(about.get("termination")),
        "radius": int(distance[2]) * (1000 if distance[3] else 1) * (2 if distance[1] == "over" else 1),
        "validity": about.get("validityDuration", 600),
        "interval": about.get("transmissionInterval", 0) / 1000,
        "type": about["stationType"],
        "quality": situation.get("informationQuality", 0),
        "cause": situation.get("eventType", {}).get("causeCode", 0),
        "sub_cause": situation.get("eventType", {}).get("subCauseCode", 0),
        "speed": first(location.get("eventSpeed"), 100, 16383),
        "heading": first(location.get("eventPositionHeading"), 10, 3601),
        "traces": [path(t, m) for t in location.get("traces", [])],
    }


def intersection(x):
    return {"region": x["id"].get("region", 0), "id": x["id"]["id"], "revision": x["revision"]}


def phase(event):
    ends = {"min_end": "minEndTime", "max_end": "maxEndTime", "likely_end": "likelyTime"}
    light = ITS_IS.DSRC.MovementPhaseState._cont[event["eventState"]]
    return {"light": light} | {k: scaled(event.get("timing", {}).get(name), 10, 36001) for k, name in ends.items()}


def spatem(v):
    def signals(x):
        minutes = [m for m in (x.get("moy"), v["spat"].get("timeStamp")) if m not in (None, 527040)]
        groups = [{"id": g["signalGroup"], "phases": list(map(phase, g["state-time-speed"]))} for g in x["states"]]
        return intersection(x) | {
            "minute": minutes[0] if minutes else None,
            "second": scaled(x.get("timeStamp"), 1000, 65535),
            "groups": groups,
        }

    return {"intersections": [signals(x) for x in v["spat"]["intersections"]]}


def widths(listed, usual):
    width, result = usual, []
    for node in listed:
        width += node.get("attributes", {}).get("dWidth", 0)
        result.append(width)
    return [w / 100 for w in result] if usual and set(result) - {usual} else []


def lane(v, usual_width):
    form, listed = v["nodeList"]
    east, north, nodes = 0, 0, []
    for node in listed if form == "nodes" else []:
        form, delta = node["delta"]
        if not form.startswith("node-XY"):  # the rest would need the geodesy that is under test
            nodes += [{}] * (len(listed) - len(nodes))
            break
        east, north = east + delta["x"], north + delta["y"]
        nodes.append({"east": east / 100, "north": north / 100})
    uses = list(ITS_IS.DSRC.LaneTypeAttributes._cont)
    use, direction = v["laneAttributes"]["laneType"][0], v["laneAttributes"]["directionalUse"][0]
    return {
        "id": v["laneID"],
        "ingress": direction >= 2,
        "egress": direction % 2 == 1,
        "use": uses.index(use) if use in uses else 255,
        "nodes": nodes,
        "widths": widths(listed, usual_width) if nodes else [],
        "maneuvers": v.get("maneuvers", [0])[0],
        "connections": [
            {
                "lane": c["connectingLane"]["lane"],
                "group": c.get("signalGroup", 0),
                "maneuver": c["connectingLane"].get("maneuver", [0])[0],
            }
            for c in v.get("connectsTo", [])
        ],
    }


def mapem(v):
    return {
        "layer": v["map"].get("layerID", 0),
        "intersections": [
            intersection(x)
            | position(x["refPoint"]["lat"], x["refPoint"]["long"])
            | {"name": x.get("name", ""), "lane_width": x.get("laneWidth", 0) / 100}
            | {"lanes": [lane(v, x.get("laneWidth", 0)) for v in x["laneSet"]]}
            for x in v["map"].get("intersections", [])
        ],
    }


def sensor(v):
    form, shape = v.get("shape", ("", None))
    m = {"id": v["id"], "type": v["kind"], "range": None}
    if form == "circular":
        m |= {"range": shape["radius"] / 10, "field_of_view": 360}
    elif form == "radial":
        start, end = shape["horizontalOpeningAngleStart"], shape["horizontalOpeningAngleEnd"]
        m["range"] = shape["range"] / 10
        if max(start, end) < 3600:
            view = (end - start) % 3600 or 3600
            m |= {"field_of_view": view / 10, "facing": (900 - start - view / 2) % 3600 / 10}
    return m


def perceived(v):
    form, velocity = v.get("velocity", ("", {}))
    east, north = (first(velocity.get(k), 100, 16383) for k in ("xVelocity", "yVelocity"))
    if form == "polarVelocity":
        speed, angle = first(velocity["velocityMagnitude"], 100, 16383), first(velocity["velocityDirection"], 10, 3601)
        if None not in (speed, angle):
            east, north = speed * math.cos(math.radians(angle)), speed * math.sin(math.radians(angle))
    turn = first(v.get("angles", {}).get("zAngle"), 10, 3601)
    classes = v.get("classification", [{"objectClass": ("", 0), "confidence": 0}])
    form, kind = max(classes, key=lambda c: c["confidence"] % 101)["objectClass"]
    people = {"pedestrian": 1, "bicyclistAndLightVruVehicle": 2, "motorcyclist": 4, "animal": 13}
    return {
        "id": v.get("objectId", 0),
        "measured": v["measurementDeltaTime"] / 1000,
        "east": v["position"]["xCoordinate"]["value"] / 100,
        "north": v["position"]["yCoordinate"]["value"] / 100,
        "velocity": {"east": east, "north": north},
        "heading": None if turn is None else (90 - turn) % 360,
        "width": first(v.get("objectDimensionY"), 10, 256),
        "length": first(v.get("objectDimensionX"), 10, 256),
        "age": scaled(v.get("objectAge"), 1000),
        "type": kind if form == "vehicleSubClass" else people.get(kind[0], 0) if form == "vruSubClass" else 0,
    }


def cpm(v):
    about = v["body"]["about"]
    parts = {}
    for part in v["body"]["parts"]:
        if codec := getattr(CPM, f"Part{part['id']}", None):
            codec.from_uper(part["bytes"])
            parts[part["id"]] = codec()
    return reference(about["position"]) | {
        "time": about["time"],
        "segment": about.get("segment", {}).get("thisMsgNo", 0),
        "segments": about.get("segment", {}).get("totalMsgNo", 0),
        "roadside": 2 in parts,
        "heading": first(parts.get(1, {}).get("heading"), 10, 3601),
        "sensors": list(map(sensor, parts.get(3, []))),
        "perceived": parts.get(5, {}).get("perceived", 0),
        "objects": list(map(perceived, parts.get(5, {}).get("objects", []))),
    }


KINDS = {
    b"\x02\x02": (ITS_CAM_2.CAM_PDU_Descriptions.CAM, cam),
    b"\x02\x01": (ITS_DENM_3.DENM_PDU_Descriptions.DENM, denm),
    b"\x02\x04": (ITS_IS.SPATEM_PDU_Descriptions.SPATEM, spatem),
    b"\x02\x05": (ITS_IS.MAPEM_PDU_Descriptions.MAPEM, mapem),
    b"\x02\x0e": (CPM.Message, cpm),
    b"\x03\x10": (compiled["VAM_PDU_Descriptions"].VAM, vam),
}


def pick(constraint, most=math.inf):
    part = random.choice(constraint.root)
    if isinstance(part, int):
        return part
    upper = min(part.ub, max(part.lb, most))
    return random.choice([part.lb, upper, random.randint(part.lb, upper), random.randint(part.lb, upper)])


def make_up(t):
    """Returns a random value of an ASN.1 type."""
    extended = getattr(t, "_ext", None) is not None and random.random() < 0.15
    match t.TYPE:
        case "INTEGER":
            return pick(t._const_val)
        case "BOOLEAN":
            return random.random() < 0.5
        case "NULL":
            return 0
        case "ENUMERATED":
            return random.choice(list(t._cont))
        case "BIT STRING":
            size = pick(t._const_sz)
            return random.getrandbits(size), size
        case "OCTET STRING":
            return random.randbytes(pick(t._const_sz, 5) if t._const_sz else 3)
        case "SEQUENCE OF":
            return [make_up(t._cont) for _ in range(pick(t._const_sz, 2))]
        case "CHOICE":
            if extended and not t._ext:
                return "_ext_1", b"new"
            name = random.choice(list(t._cont))
            return name, make_up(t._cont[name])
        case "SEQUENCE":
            if "regionId" in t._cont:
                return {"regionId": 200, "regExtValue": ("_unk_004", b"local")}
            value = {k: make_up(f) for k, f in t._cont.items() if k in t._root_mand or random.random() < 0.5}
            return value | ({"_ext_1": b"new"} if extended and not t._ext else {})
    return "7" * pick(t._const_sz, 5)


def make_up_message(prefix):
    codec = KINDS[prefix][0]
    value = make_up(codec)
    if codec is CPM.Message:
        ids = random.sample([random.choice([1, 2]), 3, 5, 9], random.randint(1, 4))
        parts = [getattr(CPM, f"Part{i}", CPM.Part2) for i in ids]
        value["body"]["parts"] = [{"id": i, "bytes": p.to_uper(make_up(p))} for i, p in zip(ids, parts, strict=True)]
    return prefix + codec.to_uper(value)[2:]


def main():
    random.seed(1)
    messages = [bytes.fromhex(line) for line in sys.stdin]
    messages += [make_up_message(prefix) for prefix in KINDS for _ in range(int(sys.argv[1]))]
    for data in messages:
        codec, convert = KINDS[data[:2]]
        codec.from_uper(data)
        values = convert(codec()) | {"station": list(codec()["header"].values())[2]}
        print(json.dumps({"hex": data.hex(), "values": values}))


main()
