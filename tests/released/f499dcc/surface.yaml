names:
  vcts.agents:QLearning:
    arguments: [envs, settings, total_steps, seed, device=]
    attributes: [advance, agent, envs, load_state_dict, metrics, policy, state_dict, steps, total_steps]
    methods:
      advance: [self, until_step]
      load_state_dict: [self, state]
      metrics: [self]
      policy: [self]
      state_dict: [self]
  vcts.agents:QSettings:
    arguments: [curiosity=, prioritized=, dueling=, double=, hidden=, learning_rate=, final_learning_rate=,
      discount=, return_steps=, reward_scale=, huber_delta=, environments=, steps_per_update=, batch_size=,
      replay_capacity=, warmup_steps=, target_period=, initial_epsilon=, final_epsilon=, exploration_share=,
      longest_hold=, priority_exponent=, initial_importance_exponent=, curiosity_scale=, curiosity_period=,
      curiosity_features=, streams=, optimizer=, value_rescaling=, temperature=, averaging=]
    attributes: [averaging, batch_size, curiosity, curiosity_features, curiosity_period, curiosity_scale,
      discount, double, dueling, environments, exploration_share, final_epsilon, final_learning_rate,
      hidden, huber_delta, initial_epsilon, initial_importance_exponent, learning_rate, longest_hold,
      optimizer, prioritized, priority_exponent, replay_capacity, return_steps, reward_scale, steps_per_update,
      streams, target_period, temperature, value_rescaling, warmup_steps]
    methods: {}
  vcts.controllers.tracking:CONTROLLERS:
    keys: [pso_mpc, mpc, dmpc, nmpc, pid, lqr, smc, adaptive_dmpc, idm, cacc, fvd, mcf_dmpc, opo_mcf_dmpc]
  vcts.controllers.tracking:Command:
    arguments: [force_n, forecast=, failed=]
    attributes: [failed, force_n, forecast]
    methods: {}
  vcts.controllers.tracking:Controller:
    arguments: ['*args', '**kwargs']
    attributes: [__call__]
    methods:
      __call__: [self, observation, /]
  vcts.controllers.tracking:ControllerFactory: {}
  vcts.controllers.tracking:Diagnostics: {}
  vcts.controllers.tracking:Message:
    arguments: [sent_s, position_m, speed_mps, forecast, traction_share=, parked=]
    attributes: [forecast, parked, position_m, sent_s, speed_mps, traction_share]
    methods: {}
  vcts.controllers.tracking:Observation:
    arguments: [time_s, position_m, speed_mps, force_n, command_n, min_force_n, max_force_n, gain=, disturbance_n=,
      permitted_mps=, ahead=, behind=]
    attributes: [ahead, behind, command_n, disturbance_n, force_n, gain, max_force_n, min_force_n, permitted_mps,
      position_m, speed_mps, time_s]
    methods: {}
  vcts.controllers.tracking:Plan:
    arguments: [cycle_s, position_m, speed_mps, followers=]
    attributes: [after, arrival_cycle, continued_by, cycle_s, duration_s, followers, gap_m, motion, of,
      position_at, position_m, speed_mps, spread, time_s, trajectory]
    methods:
      after: [self, cycle]
      continued_by: [self, other, cycle]
      gap_m: [self, follower, ahead_length_m, time_s]
      of: [self, train]
      position_at: [self, time_s]
      spread: [self, behind_m]
      trajectory: [self, leg]
  vcts.controllers.tracking:Spacing:
    arguments: [gap_m=, headway_s=, braking_mps2=, ahead_braking_mps2=, closing_mps2=, window_m=]
    attributes: [ahead_braking_mps2, braking_mps2, closing_mps2, constant, gap_m, headway_s, terms, wanted_m,
      window_m]
    methods:
      wanted_m: [self, speed_mps, ahead_mps]
  vcts.controllers.tracking:Task:
    arguments: [leg, plan, index, trains, spacing, margin_m, max_jerk_mps3, lag_s, ceiling, seed, lengths_m=,
      leeways=, revisions=]
    attributes: [ceiling, cycle_s, easing, index, lag_s, latest_plan, leeways, leg, length_m, lengths_m,
      margin_m, max_change_n, max_jerk_mps3, may_stray, offset_m, place_m, plan, response, revisions,
      seed, spacing, trains]
    methods:
      length_m: [self, train]
  vcts.controllers.tracking:controller_named:
    arguments: [name]
  vcts.controllers.tracking:expected_motion:
    arguments: [message, plan, time_s, steps]
  vcts.controllers.tracking:neighbour_motion:
    arguments: [task, seen, steps, ahead=]
  vcts.controllers.tracking:safe_distance_m:
    arguments: [train, margin_m, speed_mps, ahead_mps]
  vcts.convoy:Convoy:
    arguments: [leg, plan, controller=, settings=, leader=, trains=]
    attributes: [done, force_n, interventions, leg, legs, observations, plan, position_m, proposal_n,
      result, revise, settings, speed_mps, step, tasks, time_s, wanted_gap_m]
    methods:
      proposal_n: [self, train]
      result: [self]
      revise: [self, follower, plan]
      step: [self, forces_n=]
      wanted_gap_m: [self, follower]
  vcts.convoy:ConvoyRun:
    arguments: [leg, plan, settings, trains, emergency_s=, legs=]
    attributes: [emergency_s, gap_m, leg, legs, plan, safe_distance_m, safety_margin_m, settings, spacing_error_m,
      trains, wanted_gap_m]
    methods:
      gap_m: [self, follower]
      safe_distance_m: [self, follower]
      safety_margin_m: [self, follower]
      spacing_error_m: [self, follower]
      wanted_gap_m: [self, follower]
  vcts.convoy:ConvoySettings:
    arguments: [followers=, cycle_s=, max_jerk_mps3=, duration_s=, seed=, spacing=, link=, disturbance=,
      safety=, reserve=, start=, emergency=]
    attributes: [cycle_s, disturbance, duration_s, emergency, followers, link, max_jerk_mps3, require_margin,
      reserve, safety, seed, spacing, start, trains]
    methods:
      require_margin: [self, name, gap_m]
  vcts.convoy:DISTURBANCES:
    keys: [none, light, heavy]
  vcts.convoy:Disturbance:
    arguments: [mass_spread=, resistance_spread=, davis_factors=, traction_shares=, lag_s=, position_noise_m=,
      speed_noise_mps=, gust_mps=, gust_s=, wind_mps2=, wind_period_s=, acceleration_noise_mps2=, acceleration_bias_mps2=]
    attributes: [acceleration_bias_mps2, acceleration_noise_mps2, davis_factors, draw, gust_mps, gust_s,
      lag_s, mass_spread, position_noise_m, push_mps2, resistance_spread, speed_noise_mps, traction_share,
      traction_shares, varied, wind_mps2, wind_period_s]
    methods:
      draw: [self, model, index, rng]
      traction_share: [self, index]
      varied: [self, model, mass, resistance]
  vcts.convoy:Emergency:
    arguments: [time_s=, leg_share=, train=, brake_mps2=]
    attributes: [brake_mps2, leg_share, time_s, train]
    methods: {}
  vcts.convoy:Link:
    arguments: [delay=, jitter_s=, loss=, burst_s=, blackout_starts_s=, blackout_s=]
    attributes: [blackout_s, blackout_starts_s, burst_s, delay, jitter_s, loss, silent, usual_age_s]
    methods:
      silent: [self, time_s]
      usual_age_s: [self, cycle_s]
  vcts.convoy:Plan:
    arguments: [cycle_s, position_m, speed_mps, followers=]
    attributes: [after, arrival_cycle, continued_by, cycle_s, duration_s, followers, gap_m, motion, of,
      position_at, position_m, speed_mps, spread, time_s, trajectory]
    methods:
      after: [self, cycle]
      continued_by: [self, other, cycle]
      gap_m: [self, follower, ahead_length_m, time_s]
      of: [self, train]
      position_at: [self, time_s]
      spread: [self, behind_m]
      trajectory: [self, leg]
  vcts.convoy:Reserve:
    arguments: [traction=, brake=]
    attributes: [brake, traction]
    methods: {}
  vcts.convoy:Safety:
    arguments: [enabled=, margin_m=, ahead_brake_mps2=]
    attributes: [ahead_brake_mps2, enabled, margin_m]
    methods: {}
  vcts.convoy:Spacing:
    arguments: [gap_m=, headway_s=, braking_mps2=, ahead_braking_mps2=, closing_mps2=, window_m=]
    attributes: [ahead_braking_mps2, braking_mps2, closing_mps2, constant, gap_m, headway_s, terms, wanted_m,
      window_m]
    methods:
      wanted_m: [self, speed_mps, ahead_mps]
  vcts.convoy:Start:
    arguments: [positions_m=, gaps_m=, speeds_mps=]
    attributes: [gaps_m, positions_m, speeds_mps]
    methods: {}
  vcts.convoy:TrainRun:
    arguments: [trajectory, train, place_m, solve_s, failed_solves, interventions, diagnostics, lost_s=,
      resistance_factor=]
    attributes: [diagnostics, failed_solves, interventions, lost_s, place_m, resistance_factor, solve_s,
      train, trajectory]
    methods: {}
  vcts.convoy:drivable_plan:
    arguments: [leg, run, settings=, arrival_s=]
  vcts.convoy:run_convoy:
    arguments: [leg, plan, controller=, settings=, leader=, trains=]
  vcts.convoy:timed_plan:
    arguments: [time_s, speed_mps, start_m=, cycle_s=]
  vcts.convoy:train_set:
    arguments: [leg, settings=, trains=]
  vcts.envs.follower.env:FollowerEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, assisted, convoy, metadata, observation_space, render, render_mode, reset,
      step, task, train]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
  vcts.envs.gap.env:GapFollowerEnv:
    arguments: [task=, render_mode=, closed_loop=]
    attributes: [action_space, closed_loop, convoy, metadata, observation_space, plan, render, render_mode,
      reset, step, task, train]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
  vcts.envs.leader.env:LeaderEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, metadata, observation_space, render, render_mode, reset, step, task, trajectory]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
      trajectory: [self]
  vcts.envs.leader.vector:LeaderVectorEnv:
    arguments: [num_envs=, task=, render_mode=, max_episode_steps=]
    attributes: [action_space, load_state_dict, metadata, num_envs, observation_space, render, render_mode,
      reset, single_action_space, single_observation_space, state_dict, step, task]
    methods:
      load_state_dict: [self, state]
      render: [self]
      reset: [self, '*', seed=, options=]
      state_dict: [self]
      step: [self, actions]
  vcts.envs.lines.env:LinesEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, leg, metadata, observation_space, render, render_mode, reset, step, task,
      trajectory]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
      trajectory: [self]
  vcts.envs.lines.env:LinesVectorEnv:
    arguments: [num_envs=, task=, render_mode=, max_episode_steps=]
    attributes: [action_space, load_state_dict, metadata, num_envs, observation_space, render, render_mode,
      reset, single_action_space, single_observation_space, state_dict, step, task]
    methods:
      load_state_dict: [self, state]
      render: [self]
      reset: [self, '*', seed=, options=]
      state_dict: [self]
      step: [self, actions]
  vcts.envs:AgentFollower:
    arguments: [act, settings=, assisted=]
    attributes: [__call__, act, assisted, leads, settings]
    methods:
      __call__: [self, task]
  vcts.envs:Exercise:
    arguments: [leg, scheduled_s, kind, name, optimum_kwh=]
    attributes: [kind, leg, name, optimum_kwh, scheduled_s]
    methods: {}
  vcts.envs:FollowerEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, assisted, convoy, metadata, observation_space, render, render_mode, reset,
      step, task, train]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
  vcts.envs:FollowerSettings:
    arguments: [decision_s=, action_mps3=, correction_mps3=, episode_s=, start_error_m=, weights=]
    attributes: [action_mps3, correction_mps3, decision_cycles, decision_s, episode_s, full_mps3, start_error_m,
      weights]
    methods:
      decision_cycles: [self, cycle_s]
      full_mps3: [self, assisted]
  vcts.envs:FollowerTask:
    arguments: [leg=, times=, leader=, convoy=, settings=]
    attributes: [convoy, draw, leader, leg, plan, settings, times]
    methods:
      draw: [self, rng, options]
      plan: [self, scheduled_s]
  vcts.envs:FollowerWeights:
    arguments: [spacing=, speed=, comfort=, energy=, safety=, stop=]
    attributes: [comfort, energy, safety, spacing, speed, stop]
    methods: {}
  vcts.envs:FollowersParallelEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, agents, convoy, metadata, observation_space, possible_agents, render, render_mode,
      reset, state, state_space, step, task]
    methods:
      action_space: [self, agent]
      observation_space: [self, agent]
      render: [self]
      reset: [self, seed=, options=]
      state: [self]
      step: [self, actions]
  vcts.envs:GapFollowerEnv:
    arguments: [task=, render_mode=, closed_loop=]
    attributes: [action_space, closed_loop, convoy, metadata, observation_space, plan, render, render_mode,
      reset, step, task, train]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
  vcts.envs:GapSettings:
    arguments: [decision_s=, price_share=, objective=]
    attributes: [decision_s, objective, price_share]
    methods: {}
  vcts.envs:GapTask:
    arguments: [leg=, times=, leader=, convoy=, settings=]
    attributes: [constant, convoy, course, leader, leg, optimum, settings, times, twin]
    methods:
      constant: [self, scheduled_s]
      course: [self, scheduled_s]
      optimum: [self, scheduled_s]
      twin: [self, scheduled_s]
  vcts.envs:LeaderEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, metadata, observation_space, render, render_mode, reset, step, task, trajectory]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
      trajectory: [self]
  vcts.envs:LeaderSettings:
    arguments: [supervision=, objective=, observation=, reward=, weights=, step_m=, cell_m=, actions=]
    attributes: [actions, cell_m, objective, observation, require_suited, reward, step_m, supervision,
      weights]
    methods:
      require_suited: [self, train]
  vcts.envs:LeaderTask:
    arguments: [leg=, times=, settings=]
    attributes: [course, fixed_timetables, leg, settings, spaces, times, trained_range]
    methods:
      fixed_timetables: [self, options]
      spaces: [self]
  vcts.envs:LinesEnv:
    arguments: [task=, render_mode=]
    attributes: [action_space, leg, metadata, observation_space, render, render_mode, reset, step, task,
      trajectory]
    methods:
      render: [self]
      reset: [self, '*', seed=, options=]
      step: [self, action]
      trajectory: [self]
  vcts.envs:LinesSettings:
    arguments: [supervision=, objective=, observation=, reward=, weights=, step_m=, cell_m=, actions=,
      priced=]
    attributes: [actions, cell_m, objective, observation, priced, require_suited, reward, step_m, supervision,
      weights]
    methods:
      require_suited: [self, train]
  vcts.envs:LinesTask:
    arguments: [legs=, settings=, split=]
    attributes: [atlas, invents, known_legs, legs, settings, spaces, split]
    methods:
      atlas: [self, trains]
      spaces: [self]
  vcts.envs:PsoMpcCorrection:
    arguments: [env]
    attributes: [observation, observation_space]
    methods:
      observation: [self, observation]
  vcts.envs:RewardVector:
    arguments: [env]
    attributes: [reward_dim, reward_space, step]
    methods:
      step: [self, action]
  vcts.envs:RewardWeights:
    arguments: [stop=, time=, comfort=, energy=]
    attributes: [comfort, energy, stop, time]
    methods: {}
  vcts.envs:agent_driver:
    arguments: [leg, agent, settings=, '*', batched=]
  vcts.envs:frozen_split: {}
  vcts.formats:Units:
    arguments: [position=, speed=, gradient=, radius=, length=, altitude=, dwell=]
    attributes: [altitude, dwell, get, gradient, length, position, radius, require, speed]
    methods:
      get: [self, setting]
      require: [self, setting, place, likely=]
  vcts.formats:leg_from_json:
    arguments: [text, source]
  vcts.formats:leg_to_json:
    arguments: [leg]
  vcts.formats:read_line:
    arguments: [source, '*', path=, units=, columns=, sheets=, line_speed_kmh=, uphill_flag=]
  vcts.formats:read_timetable:
    arguments: [source, line, '*', reverse=, units=, columns=, sheets=]
  vcts.formats:read_train:
    arguments: [source, '*', length_m=]
  vcts.physics.invented:RAILWAYS:
    keys: [metro, regional, freight, high_speed]
  vcts.physics.invented:invented_leg:
    arguments: [seed, kind=, leg_m=]
  vcts.physics.invented:invented_line:
    arguments: [seed, kind, leg_m=, legs=]
  vcts.physics.invented:invented_train:
    arguments: [seed, kind]
  vcts.physics:CRH3C: {}
  vcts.physics:CrossSection:
    arguments: [start_m, end_m, area_m2]
    attributes: [area_m2, end_m, start_m]
    methods: {}
  vcts.physics:Curve:
    arguments: [start_m, entry_per_m, exit_per_m]
    attributes: [entry_per_m, exit_per_m, start_m]
    methods: {}
  vcts.physics:Dwell:
    arguments: [position_m, duration_s]
    attributes: [duration_s, position_m]
    methods: {}
  vcts.physics:Gradient:
    arguments: [start_m, slope]
    attributes: [slope, start_m]
    methods: {}
  vcts.physics:InputError:
    arguments: []
    attributes: []
    methods: {}
  vcts.physics:JINAN: {}
  vcts.physics:JINAN_TSR: {}
  vcts.physics:Leg:
    arguments: [line, train, index=, curve_constant_m=, average_grade=]
    attributes: [average_grade, cells, curve_constant_m, drive, end_m, fastest, fastest_s, grounds, index,
      length_m, limit, line, require_feasible, start_m, track, train, usual_cell_m]
    methods:
      cells: [self, cell_m=, breaks=, brake_share=]
      drive: [self, cells, levels=]
      grounds: [self, edges]
      limit: [self, position_m]
      require_feasible: [self, scheduled_s]
  vcts.physics:Limit:
    arguments: [start_m, speed_mps]
    attributes: [speed_mps, start_m]
    methods: {}
  vcts.physics:Line:
    arguments: [name, end_m, stops, limits, gradients=, curves=, tunnels=, altitude_m=, cross_sections=,
      neutral_sections=, dwells=, platforms=]
    attributes: [altitude, altitude_m, cross_sections, curves, dwells, end_m, gradients, limits, mirrored,
      name, neutral_sections, platforms, reversed, start_m, stops, tunnels, with_limit]
    methods:
      altitude: [self, position_m]
      mirrored: [self, position_m]
      reversed: [self]
      with_limit: [self, start_m, end_m, speed_mps]
  vcts.physics:NeutralSection:
    arguments: [start_m, end_m]
    attributes: [end_m, start_m]
    methods: {}
  vcts.physics:Platform:
    arguments: [start_m, end_m]
    attributes: [end_m, start_m]
    methods: {}
  vcts.physics:Stop:
    arguments: [position_m, name=]
    attributes: [name, position_m]
    methods: {}
  vcts.physics:Timetable:
    arguments: [name, points, reverse=, clock_s=]
    attributes: [clock_s, name, points, reverse]
    methods: {}
  vcts.physics:TimingPoint:
    arguments: [position_m, earliest_s=, latest_s=, least_mps=, greatest_mps=, name=]
    attributes: [earliest_s, greatest_mps, is_stop, latest_s, least_mps, name, position_m]
    methods: {}
  vcts.physics:Train:
    arguments: [name, mass_kg, length_m, max_speed_mps, davis_a_n, davis_b_ns_per_m, davis_c_ns2_per_m2,
      traction_n, brake_n, traction_power_w=, traction_curve=, brake_curve=, regenerative_n=, regenerative_power_w=,
      max_deceleration_mps2=, rotating_mass_factor=, traction_efficiency=, regenerative_efficiency=, max_acceleration_mps2=,
      tunnel_drag=, emergency_brake_mps2=, guaranteed_brake=, brake_build_up_s=]
    attributes: [brake_build_up_s, brake_curve, brake_n, davis_a_n, davis_b_ns_per_m, davis_c_ns2_per_m2,
      emergency_brake_mps2, guaranteed_brake, inertia_kg, length_m, mass_kg, max_acceleration_mps2, max_deceleration_mps2,
      max_speed_mps, model, name, packed, regenerative_efficiency, regenerative_n, regenerative_power_w,
      rotating_mass_factor, traction_curve, traction_efficiency, traction_n, traction_power_w, tunnel_drag]
    methods: {}
  vcts.physics:Trajectory:
    arguments: [time_s, position_m, speed_mps, force_n]
    attributes: [force_n, position_m, speed_mps, time_s]
    methods: {}
  vcts.physics:Tunnel:
    arguments: [start_m, end_m]
    attributes: [end_m, start_m]
    methods: {}
  vcts.planning.drivers:Drive:
    arguments: [trajectory, intervention_share=]
    attributes: [intervention_share, trajectory]
    methods: {}
  vcts.planning.drivers:Driver:
    arguments: ['*args', '**kwargs']
    attributes: [__call__]
    methods:
      __call__: [self, scheduled_s, /]
  vcts.planning.drivers:Objective: {}
  vcts.planning.drivers:cruise:
    arguments: [leg]
  vcts.planning.drivers:fastest:
    arguments: [leg]
  vcts.planning.drivers:hold_coast:
    arguments: [leg, objective=]
  vcts.planning.drivers:mpc:
    arguments: [leg, objective=, horizon_m=]
  vcts.planning.drivers:optimal:
    arguments: [leg, objective=, passing=]
  vcts.planning.sets:SetPlanner:
    arguments: [train_set, objective=]
    attributes: [along, behind, flat_out_s, hindrance, is_hindered, is_plain, keeps, least_s, objective,
      optimum, refusal, soonest, through, train_set]
    methods:
      along: [self, run, scheduled_s=]
      behind: [self, follower, ahead]
      keeps: [self, scheduled_s]
      optimum: [self, scheduled_s]
      refusal: [self, scheduled_s]
      through: [self, passing, scheduled_s]
  vcts.planning.sets:TrainSet:
    arguments: [members, spacing, separations, cycle_s, max_jerk_mps3, traction_share, brake_share, push_mps2,
      lag_s, under_mps]
    attributes: [behind_m, brake_share, cycle_s, elastic, gap_depends_on_speed, kinds, lag_s, leg, max_jerk_mps3,
      members, plan_of, push_mps2, separations, spacing, starts_m, traction_share, under_mps, with_window,
      without_reserve]
    methods:
      behind_m: [self, speed_mps]
      kinds: [self, trains]
      plan_of: [self, plan, train]
      with_window: [self, window_m]
      without_reserve: [self]
  vcts.planning:Headway:
    arguments: [signalling, headway_s, bottleneck_m, position_m, along_s, trains=]
    attributes: [along_s, bottleneck_m, headway_s, position_m, signalling, trains, trains_per_hour]
    methods: {}
  vcts.planning:HeadwaySettings:
    arguments: [margin_m=, braking_mps2=, reaction_s=, block_m=]
    attributes: [block_m, braking_and_block, braking_mps2, margin_m, reaction_s]
    methods:
      braking_and_block: [self, train, run]
  vcts.planning:Journey:
    arguments: [legs, timetable, dwells_s, numbers, least_s=]
    attributes: [arrivals, calling_at, departures, dwells_s, fastest_s, keeping, last_chance, least_s,
      legs, numbers, passing, places, scheduled_s, soonest, spans, stops, stretches, timetable, whole,
      within]
    methods:
      calling_at: [cls, leg, stops=, dwell_s=]
      keeping: [cls, leg, timetable, dwell_s=]
      last_chance: [self, latest_s]
      passing: [self, leg]
      soonest: [self, earliest_s]
      within: [self, total_s]
  vcts.planning:Schedule:
    arguments: [journey, arrivals_s, departures_s, holds_s, due_s, points]
    attributes: [arrivals_s, departures_s, drive, due_s, holds_s, journey, passing, points, running_s]
    methods:
      drive: [self, drive_leg, waits=]
      passing: [self, leg, departure_s]
  vcts.planning:headways:
    arguments: [run, train, settings, followers=]
  vcts.planning:plan_journey:
    arguments: [journey, objective=, delays_s=]
  vcts.reports.lines:Score:
    arguments: [driver, exercise, drive, figures, objective, optimum_kwh, plan_s]
    attributes: [arrival_error_s, drive, driver, exercise, figures, gap_percent, objective, optimum_kwh,
      plan_s, punctual, valid]
    methods: {}
  vcts.reports.lines:Summary:
    arguments: [driver, kind, runs, mean_gap_percent, p95_gap_percent, worst_gap_percent, punctual_runs,
      earliest_arrival_s, latest_arrival_s, worst_stop_error_m, worst_overspeed_mps, median_plan_s]
    attributes: [driver, earliest_arrival_s, kind, latest_arrival_s, mean_gap_percent, median_plan_s,
      p95_gap_percent, punctual_runs, runs, worst_gap_percent, worst_overspeed_mps, worst_stop_error_m]
    methods: {}
  vcts.reports.lines:lines_table:
    arguments: [scores]
  vcts.reports.lines:score_agent:
    arguments: [agent, settings=, exercises=, '*', name=, batched=]
  vcts.reports.lines:score_driver:
    arguments: [driver_for, exercises=, '*', name=, objective=]
  vcts.reports.lines:summarise:
    arguments: [scores]
  vcts.reports:Axis:
    arguments: [quantity, unit, low=, high=, log_beyond=, least_span=, whole=, names=]
    attributes: [high, label, least_span, log_beyond, low, names, quantity, unit, whole]
    methods: {}
  vcts.reports:Column:
    arguments: [name, unit=, digits=, signed=]
    attributes: [digits, name, show, signed, unit]
    methods:
      show: [self, cell]
  vcts.reports:Figures:
    arguments: [time_s, arrived, stop_error_m, energy_kwh, net_kwh, overspeed_mps, mean_jerk_mps3, peak_jerk_mps3]
    attributes: [arrived, energy_kwh, mean_jerk_mps3, net_kwh, overspeed_mps, peak_jerk_mps3, stop_error_m,
      time_s]
    methods: {}
  vcts.reports:Fold:
    arguments: [title, blocks, opened=]
    attributes: [blocks, opened, title]
    methods: {}
  vcts.reports:Mark:
    arguments: [name, wanted, measured, met, where=]
    attributes: [at_least, at_most, measured, met, name, wanted, where]
    methods:
      at_least: [cls, name, limit, unit, cases]
      at_most: [cls, name, limit, unit, cases]
  vcts.reports:Plot:
    arguments: [title, x, y, series, caption=, strips=, places=, wide=]
    attributes: [caption, legend, panels, places, series, strips, title, wide, x, y]
    methods: {}
  vcts.reports:Section:
    arguments: [title, blocks, marks=]
    attributes: [blocks, marks, title]
    methods: {}
  vcts.reports:Series:
    arguments: [label, x, y, style=, colour=, marker=, band=, weight=]
    attributes: [band, colour, label, marker, style, weight, x, y]
    methods: {}
  vcts.reports:Strip:
    arguments: [y, series, lanes=, height_px=]
    attributes: [height_px, lanes, series, y]
    methods: {}
  vcts.reports:Table:
    arguments: [title, columns, rows, caption=, grouped=]
    attributes: [caption, columns, for_terminal, grouped, only, rows, starts_group, texts, title, without_empty]
    methods:
      for_terminal: [self, caption=]
      only: [self, '*names']
      starts_group: [self, row]
      texts: [self, row]
      without_empty: [self]
  vcts.reports:figures:
    arguments: [leg, trajectory, mark_m=, cycle_s=]
  vcts.reports:replay_of:
    arguments: [runs, lines=]
  vcts.reports:write_plot:
    arguments: [path, plot, width_px=]
  vcts.reports:write_report:
    arguments: [path, title, sections, facts]
  vcts.store:Generalist:
    arguments: [task, name, agent, seed, network, history, settings, coverage]
    attributes: [__call__, act, agent, coverage, history, name, network, 'on', seed, settings, task]
    methods:
      __call__: [self, scheduled_s, /]
      act: [self, observation]
      'on': [self, leg, times=, objective=]
  vcts.store:Policy:
    arguments: [task, name, agent, seed, network, history]
    attributes: [__call__, act, agent, history, name, network, 'on', seed, task]
    methods:
      __call__: [self, scheduled_s, /]
      act: [self, observation]
      'on': [self, leg, times=, objective=]
  vcts.store:load_follower:
    arguments: [run, checkpoint=]
  vcts.store:load_gap_follower:
    arguments: [run, checkpoint=]
  vcts.store:load_policy:
    arguments: [run, checkpoint=]
  vcts.trainers:Policy:
    arguments: [task, name, agent, seed, network, history]
    attributes: [__call__, act, agent, history, name, network, 'on', seed, task]
    methods:
      __call__: [self, scheduled_s, /]
      act: [self, observation]
      'on': [self, leg, times=, objective=]
  vcts.trainers:load_follower:
    arguments: [run, checkpoint=]
  vcts.trainers:load_policy:
    arguments: [run, checkpoint=]
  vcts.workflows.cli:evaluate:
    arguments: []
  vcts.workflows.cli:main:
    arguments: [name, words]
  vcts.workflows.cli:simulate:
    arguments: []
  vcts.workflows.cli:train:
    arguments: []
environments: [vcts/Leader-v0, vcts/Lines-v0, vcts/Follower-v0, vcts/PsoMpcFollower-v0, vcts/GapFollower-v0]
settings:
  train: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo, agent=sb3_sac,
    env=follower, env=gap_follower, env=jinan, env=jinan_tsr, env=journey, env=line, env=lines, env=pso_mpc_follower,
    experiment=paper, spacing=constant, spacing=elastic, env.track, env.train, env.path, env.leg, env.reverse,
    env.times, env.objective, env.temporary_limits, env.units.position, env.units.speed, env.units.gradient,
    env.units.radius, env.units.length, env.units.altitude, env.units.dwell, env.train_length_m, env.average_grade,
    env.curve_constant_m, env.line_speed_kmh, env.uphill_flag, env.supervision, env.observation, env.reward,
    env.weights.stop, env.weights.time, env.weights.comfort, env.weights.energy, env.step_m, env.cell_m,
    env.actions, agent.name, agent.curiosity, agent.prioritized, agent.dueling, agent.double, agent.hidden,
    agent.learning_rate, agent.final_learning_rate, agent.discount, agent.return_steps, agent.reward_scale,
    agent.huber_delta, agent.environments, agent.steps_per_update, agent.batch_size, agent.replay_capacity,
    agent.warmup_steps, agent.target_period, agent.initial_epsilon, agent.final_epsilon, agent.exploration_share,
    agent.longest_hold, agent.priority_exponent, agent.initial_importance_exponent, agent.curiosity_scale,
    agent.curiosity_period, agent.curiosity_features, agent.streams, agent.optimizer, agent.value_rescaling,
    agent.temperature, agent.averaging, steps, validation_steps, checkpoint_seconds, followers, seed,
    device, out, resume, spacing.gap_m, spacing.headway_s, spacing.braking_mps2, spacing.ahead_braking_mps2,
    spacing.closing_mps2, spacing.window_m, spacing.elastic]
  train agent=sb3_dqn: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo,
    agent=sb3_sac, env=follower, env=gap_follower, env=jinan, env=jinan_tsr, env=journey, env=line, env=lines,
    env=pso_mpc_follower, experiment=paper, spacing=constant, spacing=elastic, env.track, env.train, env.path,
    env.leg, env.reverse, env.times, env.objective, env.temporary_limits, env.units.position, env.units.speed,
    env.units.gradient, env.units.radius, env.units.length, env.units.altitude, env.units.dwell, env.train_length_m,
    env.average_grade, env.curve_constant_m, env.line_speed_kmh, env.uphill_flag, env.supervision, env.observation,
    env.reward, env.weights.stop, env.weights.time, env.weights.comfort, env.weights.energy, env.step_m,
    env.cell_m, env.actions, agent.name, agent.hidden, agent.learning_rate, agent.final_learning_rate,
    agent.discount, agent.return_steps, agent.reward_scale, agent.environments, agent.steps_per_update,
    agent.batch_size, agent.replay_capacity, agent.warmup_steps, agent.target_period, agent.initial_epsilon,
    agent.final_epsilon, agent.exploration_steps, steps, validation_steps, checkpoint_seconds, followers,
    seed, device, out, resume, spacing.gap_m, spacing.headway_s, spacing.braking_mps2, spacing.ahead_braking_mps2,
    spacing.closing_mps2, spacing.window_m, spacing.elastic]
  train agent=sb3_ppo: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo,
    agent=sb3_sac, env=follower, env=gap_follower, env=jinan, env=jinan_tsr, env=journey, env=line, env=lines,
    env=pso_mpc_follower, experiment=paper, spacing=constant, spacing=elastic, env.track, env.train, env.path,
    env.leg, env.reverse, env.times, env.objective, env.temporary_limits, env.units.position, env.units.speed,
    env.units.gradient, env.units.radius, env.units.length, env.units.altitude, env.units.dwell, env.train_length_m,
    env.average_grade, env.curve_constant_m, env.line_speed_kmh, env.uphill_flag, env.supervision, env.observation,
    env.reward, env.weights.stop, env.weights.time, env.weights.comfort, env.weights.energy, env.step_m,
    env.cell_m, env.actions, agent.name, agent.hidden, agent.learning_rate, agent.final_learning_rate,
    agent.discount, agent.gae_lambda, agent.reward_scale, agent.environments, agent.rollout_steps, agent.batch_size,
    agent.epochs, agent.clip_range, agent.entropy_weight, agent.initial_action, agent.initial_spread,
    steps, validation_steps, checkpoint_seconds, followers, seed, device, out, resume, spacing.gap_m,
    spacing.headway_s, spacing.braking_mps2, spacing.ahead_braking_mps2, spacing.closing_mps2, spacing.window_m,
    spacing.elastic]
  train env=follower: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo,
    agent=sb3_sac, disturbance=heavy, disturbance=light, disturbance=none, env=follower, env=gap_follower,
    env=jinan, env=jinan_tsr, env=journey, env=line, env=lines, env=pso_mpc_follower, env.track, env.train,
    env.path, env.leg, env.reverse, env.times, env.objective, env.temporary_limits, env.units.position,
    env.units.speed, env.units.gradient, env.units.radius, env.units.length, env.units.altitude, env.units.dwell,
    env.train_length_m, env.average_grade, env.curve_constant_m, env.line_speed_kmh, env.uphill_flag,
    env.decision_s, env.action_mps3, env.correction_mps3, env.episode_s, env.start_error_m, env.weights.spacing,
    env.weights.speed, env.weights.comfort, env.weights.energy, env.weights.safety, env.weights.stop,
    env.assisted, agent.name, agent.hidden, agent.learning_rate, agent.final_learning_rate, agent.discount,
    agent.gae_lambda, agent.reward_scale, agent.environments, agent.rollout_steps, agent.batch_size, agent.epochs,
    agent.clip_range, agent.entropy_weight, agent.initial_action, agent.initial_spread, steps, validation_steps,
    checkpoint_seconds, followers, seed, device, out, resume, spacing.gap_m, spacing.headway_s, spacing.braking_mps2,
    spacing.ahead_braking_mps2, spacing.closing_mps2, spacing.window_m, run, link.delay, link.jitter_s,
    link.loss, link.burst_s, link.blackout_starts_s, link.blackout_s, disturbance.mass_spread, disturbance.resistance_spread,
    disturbance.davis_factors, disturbance.traction_shares, disturbance.lag_s, disturbance.position_noise_m,
    disturbance.speed_noise_mps, disturbance.gust_mps, disturbance.gust_s, disturbance.wind_mps2, disturbance.wind_period_s,
    disturbance.acceleration_noise_mps2, disturbance.acceleration_bias_mps2, safety.enabled, safety.margin_m,
    safety.ahead_brake_mps2]
  evaluate: [env=follower, env=gap_follower, env=jinan, env=jinan_tsr, env=journey, env=line, env=lines,
    env=pso_mpc_follower, env.track, env.train, env.path, env.leg, env.reverse, env.times, env.objective,
    env.temporary_limits, env.units.position, env.units.speed, env.units.gradient, env.units.radius, env.units.length,
    env.units.altitude, env.units.dwell, env.train_length_m, env.average_grade, env.curve_constant_m,
    env.line_speed_kmh, env.uphill_flag, env.supervision, env.observation, env.reward, env.weights.stop,
    env.weights.time, env.weights.comfort, env.weights.energy, env.step_m, env.cell_m, env.actions, run,
    checkpoint, drivers, seed, out, mpc.horizon_m]
  simulate: [disturbance=heavy, disturbance=light, disturbance=none, scenario=coupling, scenario=cruise,
    scenario=emergency_stop, scenario=emu, scenario=jinan, scenario=jinan_tsr, scenario=journey, scenario=line,
    scenario=metro, scenario=speed_change, spacing=constant, spacing=elastic, followers, cycle_s, max_jerk_mps3,
    duration_s, seed, spacing.gap_m, spacing.headway_s, spacing.braking_mps2, spacing.ahead_braking_mps2,
    spacing.closing_mps2, spacing.window_m, spacing.elastic, link.delay, link.jitter_s, link.loss, link.burst_s,
    link.blackout_starts_s, link.blackout_s, disturbance.mass_spread, disturbance.resistance_spread, disturbance.davis_factors,
    disturbance.traction_shares, disturbance.lag_s, disturbance.position_noise_m, disturbance.speed_noise_mps,
    disturbance.gust_mps, disturbance.gust_s, disturbance.wind_mps2, disturbance.wind_period_s, disturbance.acceleration_noise_mps2,
    disturbance.acceleration_bias_mps2, safety.enabled, safety.margin_m, safety.ahead_brake_mps2, reserve.traction,
    reserve.brake, start.positions_m, start.gaps_m, start.speeds_mps, emergency.time_s, emergency.leg_share,
    emergency.train, emergency.brake_mps2, name, about, env.track, env.train, env.path, env.leg, env.reverse,
    env.times, env.objective, env.temporary_limits, env.units.position, env.units.speed, env.units.gradient,
    env.units.radius, env.units.length, env.units.altitude, env.units.dwell, env.train_length_m, env.average_grade,
    env.curve_constant_m, env.line_speed_kmh, env.uphill_flag, env.stops, env.dwell_s, env.timetable,
    env.delays, reference.driver, reference.phases, reference.points_s_kmh, reference.points_m_kmh, reference.start_m,
    reference.start_kmh, reference.drivable, run, follower_run, controller, leader, controllers.pso_mpc.position_weight,
    controllers.pso_mpc.speed_weight, controllers.pso_mpc.jerk_weight, controllers.pso_mpc.longest_horizon,
    controllers.pso_mpc.particles, controllers.pso_mpc.iterations, controllers.pso_mpc.window_s, controllers.pso_mpc.swarm_speed_weight,
    controllers.pso_mpc.swarm_position_weight, controllers.pso_mpc.swarm_seed, controllers.pso_mpc.terminal_cost,
    controllers.mpc.position_weight, controllers.mpc.speed_weight, controllers.mpc.jerk_weight, controllers.mpc.horizon,
    controllers.mpc.control_horizon, controllers.mpc.terminal_cost, controllers.mpc.hold_short, controllers.dmpc.position_weight,
    controllers.dmpc.speed_weight, controllers.dmpc.jerk_weight, controllers.dmpc.horizon, controllers.dmpc.control_horizon,
    controllers.dmpc.terminal_cost, controllers.dmpc.hold_short, controllers.dmpc.behind_weight, controllers.nmpc.position_weight,
    controllers.nmpc.speed_weight, controllers.nmpc.jerk_weight, controllers.nmpc.horizon, controllers.nmpc.control_horizon,
    controllers.nmpc.terminal_cost, controllers.nmpc.hold_short, controllers.nmpc.max_iterations, controllers.pid.proportional_per_s2,
    controllers.pid.integral_per_s3, controllers.pid.derivative_per_s, controllers.pid.preview_s, controllers.lqr.position_weight,
    controllers.lqr.speed_weight, controllers.lqr.jerk_weight, controllers.smc.slope_per_s, controllers.smc.reaching_per_s,
    controllers.smc.switching_mps2, controllers.smc.boundary_mps, controllers.smc.preview_s, controllers.adaptive_dmpc.adaptation,
    controllers.adaptive_dmpc.adaptation_rate, controllers.adaptive_dmpc.horizon, controllers.adaptive_dmpc.step_s,
    controllers.adaptive_dmpc.position_weight, controllers.adaptive_dmpc.speed_weight, controllers.adaptive_dmpc.comfort_weight,
    controllers.adaptive_dmpc.behind_weight, controllers.adaptive_dmpc.breach_weight, controllers.adaptive_dmpc.particles,
    controllers.adaptive_dmpc.iterations, controllers.adaptive_dmpc.own_pull, controllers.adaptive_dmpc.swarm_pull,
    controllers.adaptive_dmpc.first_inertia, controllers.adaptive_dmpc.last_inertia, controllers.idm.parameters,
    controllers.idm.step_s, controllers.idm.horizon, controllers.idm.brake_share, controllers.idm.offset_resistance,
    controllers.cacc.parameters, controllers.cacc.step_s, controllers.cacc.horizon, controllers.cacc.brake_share,
    controllers.cacc.offset_resistance, controllers.fvd.parameters, controllers.fvd.step_s, controllers.fvd.horizon,
    controllers.fvd.brake_share, controllers.fvd.offset_resistance, controllers.mcf_dmpc.parameters, controllers.mcf_dmpc.step_s,
    controllers.mcf_dmpc.horizon, controllers.mcf_dmpc.brake_share, controllers.mcf_dmpc.offset_resistance,
    controllers.mcf_dmpc.control_horizon, controllers.mcf_dmpc.speed_weight, controllers.mcf_dmpc.spacing_weight,
    controllers.mcf_dmpc.control_weight, controllers.mcf_dmpc.change_weight, controllers.mcf_dmpc.terminal_weight,
    controllers.mcf_dmpc.search, controllers.mcf_dmpc.moths, controllers.mcf_dmpc.iterations, controllers.mcf_dmpc.single_model_start,
    controllers.opo_mcf_dmpc.parameters, controllers.opo_mcf_dmpc.step_s, controllers.opo_mcf_dmpc.horizon,
    controllers.opo_mcf_dmpc.brake_share, controllers.opo_mcf_dmpc.offset_resistance, controllers.opo_mcf_dmpc.control_horizon,
    controllers.opo_mcf_dmpc.speed_weight, controllers.opo_mcf_dmpc.spacing_weight, controllers.opo_mcf_dmpc.control_weight,
    controllers.opo_mcf_dmpc.change_weight, controllers.opo_mcf_dmpc.terminal_weight, controllers.opo_mcf_dmpc.search,
    controllers.opo_mcf_dmpc.moths, controllers.opo_mcf_dmpc.iterations, controllers.opo_mcf_dmpc.single_model_start,
    controllers.opo_mcf_dmpc.reach, marks.stop_error_m, marks.arrival_error_s, marks.energy_above_plan_percent,
    marks.peak_jerk_mps3, marks.mean_spacing_error_m, marks.max_spacing_error_m, marks.min_safety_margin_m,
    marks.min_gap_m, marks.overspeed_mps, marks.outside_window_m, case, analyses, simulation, emu.cars,
    emu.stiffness_n_per_m, emu.damping_ns_per_m, emu.samples, emu.identification.radius, emu.identification.max_models,
    emu.identification.forgetting, emu.gpc.prediction_horizon, emu.gpc.control_horizon, emu.gpc.jerk_weight_s4,
    emu.gpc.sharing_weight_s2, emu.gpc.rounds, emu.gpc.switching_window, emu.gpc.noise_filter, emu.pid.proportional_per_s,
    emu.pid.integral_per_s2, emu.pid.derivative, emu.pid.window, emu.pid.lasting, emu.pid.tolerance_mps,
    emu.compare, log, out, trains, journey, headway.margin_m, headway.braking_mps2, headway.reaction_s,
    headway.block_m]
  train agent=sb3_sac env.actions=continuous: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn,
    agent=sb3_dqn, agent=sb3_ppo, agent=sb3_sac, env=follower, env=gap_follower, env=jinan, env=jinan_tsr,
    env=journey, env=line, env=lines, env=pso_mpc_follower, experiment=paper, spacing=constant, spacing=elastic,
    env.track, env.train, env.path, env.leg, env.reverse, env.times, env.objective, env.temporary_limits,
    env.units.position, env.units.speed, env.units.gradient, env.units.radius, env.units.length, env.units.altitude,
    env.units.dwell, env.train_length_m, env.average_grade, env.curve_constant_m, env.line_speed_kmh,
    env.uphill_flag, env.supervision, env.observation, env.reward, env.weights.stop, env.weights.time,
    env.weights.comfort, env.weights.energy, env.step_m, env.cell_m, env.actions, agent.name, agent.hidden,
    agent.learning_rate, agent.final_learning_rate, agent.discount, agent.return_steps, agent.reward_scale,
    agent.environments, agent.steps_per_update, agent.batch_size, agent.replay_capacity, agent.warmup_steps,
    agent.target_share, agent.initial_temperature, agent.target_spread, steps, validation_steps, checkpoint_seconds,
    followers, seed, device, out, resume, spacing.gap_m, spacing.headway_s, spacing.braking_mps2, spacing.ahead_braking_mps2,
    spacing.closing_mps2, spacing.window_m, spacing.elastic]
  train env=lines: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=imitation, agent=per_d3qn, agent=sb3_dqn,
    agent=sb3_ppo, agent=sb3_sac, env=follower, env=gap_follower, env=jinan, env=jinan_tsr, env=journey,
    env=line, env=lines, env=pso_mpc_follower, env.track, env.train, env.path, env.leg, env.reverse, env.times,
    env.objective, env.temporary_limits, env.units.position, env.units.speed, env.units.gradient, env.units.radius,
    env.units.length, env.units.altitude, env.units.dwell, env.train_length_m, env.average_grade, env.curve_constant_m,
    env.line_speed_kmh, env.uphill_flag, env.supervision, env.observation, env.reward, env.weights.stop,
    env.weights.time, env.weights.comfort, env.weights.energy, env.step_m, env.cell_m, env.actions, env.priced,
    env.split, env.supplements, env.first, agent.name, agent.hidden, agent.learning_rate, agent.final_learning_rate,
    agent.optimizer, agent.lesson_steps, agent.epochs, agent.batch_size, agent.worst_regret, agent.temperature,
    agent.likeness_weight, steps, validation_steps, checkpoint_seconds, followers, seed, device, out,
    resume, spacing.gap_m, spacing.headway_s, spacing.braking_mps2, spacing.ahead_braking_mps2, spacing.closing_mps2,
    spacing.window_m, spacing.elastic]
  train env=gap_follower: [agent=d3qn, agent=dqn, agent=icm_per_d3qn, agent=per_d3qn, agent=sb3_dqn, agent=sb3_ppo,
    disturbance=heavy, disturbance=light, disturbance=none, env=follower, env=gap_follower, env=jinan,
    env=jinan_tsr, env=journey, env=line, env=lines, env=pso_mpc_follower, spacing=constant, spacing=elastic,
    env.track, env.train, env.path, env.leg, env.reverse, env.times, env.objective, env.temporary_limits,
    env.units.position, env.units.speed, env.units.gradient, env.units.radius, env.units.length, env.units.altitude,
    env.units.dwell, env.train_length_m, env.average_grade, env.curve_constant_m, env.line_speed_kmh,
    env.uphill_flag, env.decision_s, env.price_share, agent.name, agent.curiosity, agent.prioritized,
    agent.dueling, agent.double, agent.hidden, agent.learning_rate, agent.final_learning_rate, agent.discount,
    agent.return_steps, agent.reward_scale, agent.huber_delta, agent.environments, agent.steps_per_update,
    agent.batch_size, agent.replay_capacity, agent.warmup_steps, agent.target_period, agent.initial_epsilon,
    agent.final_epsilon, agent.exploration_share, agent.longest_hold, agent.priority_exponent, agent.initial_importance_exponent,
    agent.curiosity_scale, agent.curiosity_period, agent.curiosity_features, agent.streams, agent.optimizer,
    agent.value_rescaling, agent.temperature, agent.averaging, steps, validation_steps, checkpoint_seconds,
    followers, seed, device, out, resume, spacing.gap_m, spacing.headway_s, spacing.braking_mps2, spacing.ahead_braking_mps2,
    spacing.closing_mps2, spacing.window_m, spacing.elastic, run, link.delay, link.jitter_s, link.loss,
    link.burst_s, link.blackout_starts_s, link.blackout_s, disturbance.mass_spread, disturbance.resistance_spread,
    disturbance.davis_factors, disturbance.traction_shares, disturbance.lag_s, disturbance.position_noise_m,
    disturbance.speed_noise_mps, disturbance.gust_mps, disturbance.gust_s, disturbance.wind_mps2, disturbance.wind_period_s,
    disturbance.acceleration_noise_mps2, disturbance.acceleration_bias_mps2, safety.enabled, safety.margin_m,
    safety.ahead_brake_mps2]
  evaluate env=lines: [env=follower, env=gap_follower, env=jinan, env=jinan_tsr, env=journey, env=line,
    env=lines, env=pso_mpc_follower, env.track, env.train, env.path, env.leg, env.reverse, env.times,
    env.objective, env.temporary_limits, env.units.position, env.units.speed, env.units.gradient, env.units.radius,
    env.units.length, env.units.altitude, env.units.dwell, env.train_length_m, env.average_grade, env.curve_constant_m,
    env.line_speed_kmh, env.uphill_flag, env.supervision, env.observation, env.reward, env.weights.stop,
    env.weights.time, env.weights.comfort, env.weights.energy, env.step_m, env.cell_m, env.actions, env.priced,
    env.split, env.supplements, env.first, run, checkpoint, drivers, seed, out, mpc.horizon_m, function,
    trajectories]
  evaluate env=journey: [env=follower, env=gap_follower, env=jinan, env=jinan_tsr, env=journey, env=line,
    env=lines, env=pso_mpc_follower, env.track, env.train, env.path, env.leg, env.reverse, env.times,
    env.objective, env.temporary_limits, env.units.position, env.units.speed, env.units.gradient, env.units.radius,
    env.units.length, env.units.altitude, env.units.dwell, env.train_length_m, env.average_grade, env.curve_constant_m,
    env.line_speed_kmh, env.uphill_flag, env.supervision, env.observation, env.reward, env.weights.stop,
    env.weights.time, env.weights.comfort, env.weights.energy, env.step_m, env.cell_m, env.actions, env.stops,
    env.dwell_s, env.timetable, env.delays, run, checkpoint, drivers, seed, out, mpc.horizon_m, headway.margin_m,
    headway.braking_mps2, headway.reaction_s, headway.block_m]
  simulate scenario=journey: [disturbance=heavy, disturbance=light, disturbance=none, scenario=coupling,
    scenario=cruise, scenario=emergency_stop, scenario=emu, scenario=jinan, scenario=jinan_tsr, scenario=journey,
    scenario=line, scenario=metro, scenario=speed_change, spacing=constant, spacing=elastic, followers,
    cycle_s, max_jerk_mps3, duration_s, seed, spacing.gap_m, spacing.headway_s, spacing.braking_mps2,
    spacing.ahead_braking_mps2, spacing.closing_mps2, spacing.window_m, spacing.elastic, link.delay, link.jitter_s,
    link.loss, link.burst_s, link.blackout_starts_s, link.blackout_s, disturbance.mass_spread, disturbance.resistance_spread,
    disturbance.davis_factors, disturbance.traction_shares, disturbance.lag_s, disturbance.position_noise_m,
    disturbance.speed_noise_mps, disturbance.gust_mps, disturbance.gust_s, disturbance.wind_mps2, disturbance.wind_period_s,
    disturbance.acceleration_noise_mps2, disturbance.acceleration_bias_mps2, safety.enabled, safety.margin_m,
    safety.ahead_brake_mps2, reserve.traction, reserve.brake, start.positions_m, start.gaps_m, start.speeds_mps,
    emergency.time_s, emergency.leg_share, emergency.train, emergency.brake_mps2, name, about, env.track,
    env.train, env.path, env.leg, env.reverse, env.times, env.objective, env.temporary_limits, env.units.position,
    env.units.speed, env.units.gradient, env.units.radius, env.units.length, env.units.altitude, env.units.dwell,
    env.train_length_m, env.average_grade, env.curve_constant_m, env.line_speed_kmh, env.uphill_flag,
    env.stops, env.dwell_s, env.timetable, env.delays, reference.driver, reference.phases, reference.points_s_kmh,
    reference.points_m_kmh, reference.start_m, reference.start_kmh, reference.drivable, run, follower_run,
    controller, leader, controllers.pso_mpc.position_weight, controllers.pso_mpc.speed_weight, controllers.pso_mpc.jerk_weight,
    controllers.pso_mpc.longest_horizon, controllers.pso_mpc.particles, controllers.pso_mpc.iterations,
    controllers.pso_mpc.window_s, controllers.pso_mpc.swarm_speed_weight, controllers.pso_mpc.swarm_position_weight,
    controllers.pso_mpc.swarm_seed, controllers.pso_mpc.terminal_cost, controllers.mpc.position_weight,
    controllers.mpc.speed_weight, controllers.mpc.jerk_weight, controllers.mpc.horizon, controllers.mpc.control_horizon,
    controllers.mpc.terminal_cost, controllers.mpc.hold_short, controllers.dmpc.position_weight, controllers.dmpc.speed_weight,
    controllers.dmpc.jerk_weight, controllers.dmpc.horizon, controllers.dmpc.control_horizon, controllers.dmpc.terminal_cost,
    controllers.dmpc.hold_short, controllers.dmpc.behind_weight, controllers.nmpc.position_weight, controllers.nmpc.speed_weight,
    controllers.nmpc.jerk_weight, controllers.nmpc.horizon, controllers.nmpc.control_horizon, controllers.nmpc.terminal_cost,
    controllers.nmpc.hold_short, controllers.nmpc.max_iterations, controllers.pid.proportional_per_s2,
    controllers.pid.integral_per_s3, controllers.pid.derivative_per_s, controllers.pid.preview_s, controllers.lqr.position_weight,
    controllers.lqr.speed_weight, controllers.lqr.jerk_weight, controllers.smc.slope_per_s, controllers.smc.reaching_per_s,
    controllers.smc.switching_mps2, controllers.smc.boundary_mps, controllers.smc.preview_s, controllers.adaptive_dmpc.adaptation,
    controllers.adaptive_dmpc.adaptation_rate, controllers.adaptive_dmpc.horizon, controllers.adaptive_dmpc.step_s,
    controllers.adaptive_dmpc.position_weight, controllers.adaptive_dmpc.speed_weight, controllers.adaptive_dmpc.comfort_weight,
    controllers.adaptive_dmpc.behind_weight, controllers.adaptive_dmpc.breach_weight, controllers.adaptive_dmpc.particles,
    controllers.adaptive_dmpc.iterations, controllers.adaptive_dmpc.own_pull, controllers.adaptive_dmpc.swarm_pull,
    controllers.adaptive_dmpc.first_inertia, controllers.adaptive_dmpc.last_inertia, controllers.idm.parameters,
    controllers.idm.step_s, controllers.idm.horizon, controllers.idm.brake_share, controllers.idm.offset_resistance,
    controllers.cacc.parameters, controllers.cacc.step_s, controllers.cacc.horizon, controllers.cacc.brake_share,
    controllers.cacc.offset_resistance, controllers.fvd.parameters, controllers.fvd.step_s, controllers.fvd.horizon,
    controllers.fvd.brake_share, controllers.fvd.offset_resistance, controllers.mcf_dmpc.parameters, controllers.mcf_dmpc.step_s,
    controllers.mcf_dmpc.horizon, controllers.mcf_dmpc.brake_share, controllers.mcf_dmpc.offset_resistance,
    controllers.mcf_dmpc.control_horizon, controllers.mcf_dmpc.speed_weight, controllers.mcf_dmpc.spacing_weight,
    controllers.mcf_dmpc.control_weight, controllers.mcf_dmpc.change_weight, controllers.mcf_dmpc.terminal_weight,
    controllers.mcf_dmpc.search, controllers.mcf_dmpc.moths, controllers.mcf_dmpc.iterations, controllers.mcf_dmpc.single_model_start,
    controllers.opo_mcf_dmpc.parameters, controllers.opo_mcf_dmpc.step_s, controllers.opo_mcf_dmpc.horizon,
    controllers.opo_mcf_dmpc.brake_share, controllers.opo_mcf_dmpc.offset_resistance, controllers.opo_mcf_dmpc.control_horizon,
    controllers.opo_mcf_dmpc.speed_weight, controllers.opo_mcf_dmpc.spacing_weight, controllers.opo_mcf_dmpc.control_weight,
    controllers.opo_mcf_dmpc.change_weight, controllers.opo_mcf_dmpc.terminal_weight, controllers.opo_mcf_dmpc.search,
    controllers.opo_mcf_dmpc.moths, controllers.opo_mcf_dmpc.iterations, controllers.opo_mcf_dmpc.single_model_start,
    controllers.opo_mcf_dmpc.reach, marks.stop_error_m, marks.arrival_error_s, marks.energy_above_plan_percent,
    marks.peak_jerk_mps3, marks.mean_spacing_error_m, marks.max_spacing_error_m, marks.min_safety_margin_m,
    marks.min_gap_m, marks.overspeed_mps, marks.outside_window_m, case, analyses, simulation, emu.cars,
    emu.stiffness_n_per_m, emu.damping_ns_per_m, emu.samples, emu.identification.radius, emu.identification.max_models,
    emu.identification.forgetting, emu.gpc.prediction_horizon, emu.gpc.control_horizon, emu.gpc.jerk_weight_s4,
    emu.gpc.sharing_weight_s2, emu.gpc.rounds, emu.gpc.switching_window, emu.gpc.noise_filter, emu.pid.proportional_per_s,
    emu.pid.integral_per_s2, emu.pid.derivative, emu.pid.window, emu.pid.lasting, emu.pid.tolerance_mps,
    emu.compare, log, out, trains, journey, headway.margin_m, headway.braking_mps2, headway.reaction_s,
    headway.block_m]
columns:
  leader:
    leader.csv: [driver, scheduled_s, time_s, stop_error_m, energy_kwh, optimum_kwh, gap_percent, overspeed_mps,
      mean_jerk_mps3, intervention_share, trajectory, arrived, objective, net_kwh, optimum_net_kwh, gap_base_kwh,
      optimum_trajectory, run, agent, seed, line, from_stop, to_stop, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  generalist:
    classes.csv: [driver, kind, runs, mean_gap_percent, p95_gap_percent, worst_gap_percent, punctual_runs,
      earliest_arrival_s, latest_arrival_s, worst_stop_error_m, worst_overspeed_mps, median_plan_s, format_version]
    leader.csv: [driver, exercise, kind, scheduled_s, time_s, stop_error_m, energy_kwh, optimum_kwh, gap_percent,
      overspeed_mps, mean_jerk_mps3, intervention_share, trajectory, arrived, punctual, objective, net_kwh,
      optimum_net_kwh, plan_s, length_m, fastest_s, train, line, from_stop, to_stop, format_version]
  gap:
    convoy.csv: [controller, train, scheduled_s, time_s, stop_error_m, energy_kwh, plan_kwh, mean_spacing_error_m,
      max_spacing_error_m, min_safety_margin_m, overspeed_mps, peak_jerk_mps3, mean_solve_ms, trajectory,
      interventions, failed_solves, min_gap_m, net_kwh, arrived, stop_planned, place_m, inertia_kg, safety_layer,
      margin_m, seed, line, from_stop, to_stop, case, set_optimum_kwh, resistance_factor, set_optimum_net_kwh,
      set_excess_percent, elastic_optimum_kwh, planned_kwh, max_gap_m, elastic, format_version]
    gap.csv: [driver, run, scheduled_s, objective, spent_kwh, saved_kwh, saved_percent, won_percent, min_gap_m,
      max_gap_m, time_s, stop_error_m, peak_jerk_mps3, shielded_share, interventions, seed, line, from_stop,
      to_stop, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  journey:
    headway.csv: [driver, scheduled_s, signalling, headway_s, trains_per_hour, bottleneck_m, run, agent,
      seed, format_version]
    leader.csv: [driver, scheduled_s, time_s, stop_error_m, energy_kwh, optimum_kwh, gap_percent, overspeed_mps,
      mean_jerk_mps3, intervention_share, trajectory, arrived, objective, net_kwh, optimum_net_kwh, gap_base_kwh,
      optimum_trajectory, run, agent, seed, line, from_stop, to_stop, undelayed_optimum_kwh, even_supplement_kwh,
      format_version]
    stops.csv: [driver, scheduled_s, stop, name, position_m, arrival_s, departure_s, energy_kwh, net_kwh,
      stop_error_m, due_s, late_s, planned_s, held_s, run, agent, seed, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
  set_journey:
    convoy.csv: [controller, train, scheduled_s, time_s, stop_error_m, energy_kwh, plan_kwh, mean_spacing_error_m,
      max_spacing_error_m, min_safety_margin_m, overspeed_mps, peak_jerk_mps3, mean_solve_ms, trajectory,
      interventions, failed_solves, min_gap_m, net_kwh, arrived, stop_planned, place_m, inertia_kg, safety_layer,
      margin_m, seed, line, from_stop, to_stop, case, set_optimum_kwh, resistance_factor, set_optimum_net_kwh,
      set_excess_percent, elastic_optimum_kwh, planned_kwh, max_gap_m, elastic, format_version]
    headway.csv: [driver, scheduled_s, signalling, headway_s, trains_per_hour, bottleneck_m, format_version]
    stops.csv: [driver, scheduled_s, stop, name, position_m, arrival_s, departure_s, energy_kwh, net_kwh,
      stop_error_m, due_s, late_s, planned_s, held_s, train, case, format_version]
    trajectories: [time_s, position_m, speed_mps, force_n]
leader_actions: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 7, 7, 7, 4, 1, 1, 1, 1, 1, 1, 4, 1, 4, 1, 1, 1, 4, 1, 7,
  1, 1, 1, 1, 4, 1, 4, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 4, 4, 1, 1, 7, 4, 4, 4]
generalist_actions: [10, 9, 9, 9, 10, 10, 10, 10, 10, 10, 9, 9, 9, 6, 6, 10, 10, 10, 10, 10, 10, 6, 6,
  6, 10, 9, 9, 6, 9, 9, 9, 9, 3, 6, 9, 6, 6, 9, 9, 3, 3, 9, 6, 3, 9, 9, 6, 3, 3, 9, 9, 3, 9, 9, 9, 9,
  9, 3, 9, 6, 9, 3, 9, 6, 3]
gap_actions: [3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 1, 3, 3, 3, 3, 3, 3, 3, 3,
  3, 3, 3, 3, 3, 1, 1, 3, 3, 3, 3, 3, 1, 1, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3]
