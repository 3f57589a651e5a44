# The names that the first two releases had. These lists never change: a later name yields to a user's,
# and later folders record which names are the user's. * stands for any text.
first:
  models:
    mobility: [sumo, sumo-grid, sumo-road, trace, fixed, highway, grid, rows, platoons]
    network: [native, ns3, ns2, external]
    radio.propagation: [disk, free-space, log-distance, two-ray, p1411, star, winner-b1, tr37885]
    radio.fading: [none, nakagami, log-normal]
    radio.obstacles: [buildings, vehicles]
    radio.reception: [nist, threshold, table, collision]
    mac: [csma, dtdma, busy-coll, t109]
    beacon.period: [fixed, asv3, trc, sdrp, rmdp, crcp, cam, dcc-reactive, dcc-adaptive, j2945]
    beacon.power: [fixed, cycle, j2945]
    apps: [dissemination, braking]
    apps.repair: [none, afdp, rmtp, srm]
  metrics: [
    simulated_s, nodes, messages, messages_dropped, frames_sent, frames_received, pdr, channel_busy_ratio, throughput_kbps,
    frames_observed_per_period, latency_mean_ms, latency_p50_ms, latency_p99_ms, gap_mean_ms, gap_p50_ms, gap_p99_ms, age_mean_ms,
    update_distance_within_5m, arrival_95_range_m, arrival_99_range_m, send_time_kept, send_time_shift_p50_ms, slot_use,
    traffic_arrived, traffic_collisions, traffic_teleports, traffic_hard_brakes, traffic_emergency_brakes, travel_time_s, travel_time_*_s,
    braking_events, braking_warnings_sent, braking_vehicles_warned,
    dissemination_messages_sent, dissemination_messages_received, dissemination_delivery_ratio, dissemination_reached_ratio,
    dissemination_delay_median_s, dissemination_delay_p95_s, dissemination_warned_ratio, dissemination_warning_median_s,
    dissemination_warning_p5_s, dissemination_every_10m_ratio, dissemination_within_10m_ratio, dissemination_throughput_kbps,
    dissemination_overhead, dissemination_retries_per_message, dissemination_vehicles_made_way,
  ]
  tables: [
    pdr, timeline, latency, gap, age, arrival, update_distance, load_map, send_times, trips,
    dissemination, dissemination_frames, dissemination_switch, dissemination_vehicles,
  ]
second: # what it added
  models:
    mac: [lte-v2x, nr-v2x]
    beacon.period: [vam]
    apps: [denm, cpm, signals, glosa, python]
  metrics: [
    pdr_50m, pdr_100m, pdr_200m, pdr_300m, pdr_500m, pdr_90_range_m, compatible_share, all_pairs_pdr, loss_run_mean, loss_run_p99,
    requirement_*, slot_use_two_hops, reported_failed, reported_collided,
    lost_half_duplex_share, lost_collision_share, channel_occupancy_ratio, reselections_per_beacon, reselection_share_counter,
    reselection_share_size, reselection_share_latency, reselection_share_unused, reselection_share_idle, reevaluation_share, preemptions_per_packet,
    gatekeeper_dropped, denm_events, denm_packets_per_event, denm_delivered, denm_reach, denm_delay_median_ms, denm_delay_p95_ms,
    cpm_sent, cpm_objects_per_message, perception_known_by_sensor, perception_known_with_beacons, perception_known, perception_age_ms,
    glosa_stops, glosa_stops_per_km, glosa_standing_s_per_km, glosa_travel_s_per_km, glosa_advised_share,
    emulation_packets_in, emulation_packets_out, emulation_malformed, emulation_dropped, emulation_late_mean_ms, emulation_late_p99_ms, emulation_late_max_ms,
  ]
  tables: [applications, coverage, roadside_units, loss_runs, requirements, resource_grid, stations, gatekeeper, denm, denm_events, perception, emulation]
