"""A car that runs FlexStack, an independent ETSI stack, over UDP in the bare framing.

It prints its port, learns the simulator's from the first datagram, and then prints each CAM that its stack delivers.
"""

import json
import socket
from datetime import datetime, timezone

from flexstack.btp.router import Router as BTPRouter
from flexstack.facilities.ca_basic_service.ca_basic_service import CooperativeAwarenessBasicService
from flexstack.facilities.ca_basic_service.cam_transmission_management import VehicleData
from flexstack.geonet.gn_address import MID, ST, GNAddress
from flexstack.geonet.mib import MIB
from flexstack.geonet.router import Router as GNRouter


def show(cam):
    position = cam["cam"]["camParameters"]["basicContainer"]["referencePosition"]
    print(json.dumps([cam["header"]["stationId"], position["latitude"], position["longitude"]]), flush=True)


link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
link.bind(("127.0.0.1", 0))
router = GNRouter(MIB(itsGnLocalGnAddr=GNAddress(st=ST.PASSENGER_CAR, mid=MID(b"\x06\x00\x00\x00\x00\x07"))))
router.link_layer = link
btp = BTPRouter(router)
router.register_indication_callback(btp.btp_data_indication)
service = CooperativeAwarenessBasicService(btp, VehicleData(station_id=4711, station_type=5))
service.cam_reception_management.add_application_callback(show)
btp.freeze_callbacks()
print(link.getsockname()[1], flush=True)

packet, simulator = link.recvfrom(4096)
link.connect(simulator)
now = datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
fix = {"time": now, "lat": 60.0, "lon": 25.001, "speed": 12.5, "track": 90.0}
router.refresh_ego_position_vector(fix)
service.cam_transmission_management.location_service_callback(fix)
service.start()
while True:
    router.gn_data_indicate(packet)
    packet = link.recv(4096)
