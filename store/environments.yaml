# What an exported policy says of itself. Each input is [how many, meaning, value], in order.
vcts/Leader-v0:
  symbols: >-
    V is the leg's usual mean speed in m/s and T its usual running time in s.
    L(x) = sign(x) ln(1 + |x|) / 2. Every value is cut off at -5 and 5.
  inputs:
    - [1, position, 2 × distance run / length of the leg - 1]
    - [1, speed, 2 (m/s / V - 1)]
    - [1, mean acceleration over the last stage, 2 × m/s²]
    - [1, time left, 2 × s / T - 1]
    - [1, mean speed still needed, 3 (m/s / V - 1)]
    - [1, speed above the mean speed still needed, 4 × m/s / V]
    - [1, time left less the fastest run from here, L(s / 0.01 T)]
    - [1, lateness if the train coasts from here, L(s / 0.002 T)]
    - [1, the same on a coarse scale, 2 × s / (0.05 T + |s|)]
    - [1, the same after a stage on the lowest traction notch, L(s / 0.002 T)]
    - [1, permitted speed at the next stage less the speed, 2 × m/s / V]
    - [2, low and high end of the reference system's speed band less the speed, m/s / V]
    - [1, traction phase, 1 or 0]
    - [1, running time, 5 (s / T - 1)]
    - [1, nearness of the stop, 2 / (1 + stages left)]
    - [4, "mean grade over the next stage and the 3, 6 and 15 after it", per cent]
    - [4, lowest permitted speed over the same stretches, m/s / V - 1]
  discrete: &notches >-
    A notch from 0 to 10, held until the next decision. The handle's level is notch / 5 - 1:
    -1 is the full service brake, 0 coasting and 1 full traction.
  continuous: &level >-
    The handle's level, held until the next decision, as a share of the force available:
    -1 is the full service brake, 0 coasting and 1 full traction.

vcts/Lines-v0:
  symbols: >-
    Energies are ratios to the train's kinetic energy and distances are in stages, squashed to
    between -5 and 5. vcts.envs.lines.observations has each formula.
  inputs:
    - [2, "over one stage: the price of the time that a joule saves, and drag's share of it", ratio]
    - [1, "the first against the second: positive below the best steady speed", ratio]
    - [5, "traction, its fall with speed, resistance, the brake, resistance over traction", ratio]
    - [3, "room under the braking curve on two scales, and the nearness of a crawl", ratio]
    - [3, "the stage's share without power, the next neutral section's nearness and length", ratio]
    - [3, "nearness of the stop, the last handle level, and what braking recovers", ratio]
    - [1, positive if a joule pays for itself before a coasting train must brake, ratio]
    - [5, "whether and how soon it must, the joule's least and most gain, and a stall", ratio]
    - [6, "for the handle up to 0.2, 0.6 and 1: as input 17, and the least gain", ratio]
    - [5, "slack twice, lateness if coasting, speed needed, traction phase; 0 if priced", ratio]
    - [64, "for 16 windows, if coasting: kinetic energy, least room, costate, that to drag", ratio]
  discrete: *notches
  continuous: *level

vcts/Follower-v0: &follower
  symbols: >-
    A(x) = asinh(x), cut off at -10 and 10. A difference is the other's value less the follower's.
    Forces are over the train's inertia.
  inputs:
    - [1, gap less the wanted gap, A(m / 0.5)]
    - [1, speed difference to the train ahead, A(m/s / 0.25)]
    - [1, acceleration difference to the train ahead, A(m/s² / 0.15)]
    - [1, speed difference to the plan, A(m/s / 0.25)]
    - [2, "acceleration difference to the plan, now and 0.5 s later", A(m/s² / 0.15)]
    - [1, last command less the wheel force, A(m/s² / 0.15)]
    - [1, traction in hand, A(m/s² / 0.5)]
    - [1, brake in hand, A(m/s²)]
    - [1, speed, A(m/s / 30)]
    - [1, "room under the permitted speed, at most 5 m/s", A(m/s / 3)]
    - [1, age of the newest message, A(s / 30)]
    - [1, the change of force that PSO-MPC asks for, A(m/s² / 0.01)]
  continuous: >-
    From -1 to 1: the rate of change of the force command over the inertia, in units of the
    setting action_mps3 (m/s³).

vcts/PsoMpcFollower-v0:
  <<: *follower
  continuous: >-
    From -1 to 1: what is added to PSO-MPC's rate of change of the force command over the inertia,
    in units of the setting correction_mps3 (m/s³).

vcts/GapFollower-v0:
  symbols: >-
    A(x) = asinh(x), cut off at -5 and 5. The reference is the run at the constant gap, and the
    offset the distance behind it. Forces are over the train's inertia.
  inputs:
    - [1, offset, A(m / 30)]
    - [1, room to the near end of the window, A(m / 30)]
    - [1, room to the far end of the window, A(m / 100)]
    - [1, rate of the gap, A(m/s / 0.7)]
    - [1, speed, A(m/s / 30)]
    - [2, own force and the reference's, A(m/s² / 0.2)]
    - [2, "room under the braking curve, and under the safe speed", A(m/s / 3)]
    - [1, clock, from 1 to -1 over the trip]
    - [1, nearness of the arrival, 2 exp(-s left / 60)]
    - - 35
      - >-
        for 4, 10, 20, 40 and 80 s ahead: mean grade, change of speed ahead, the reference's mean
        traction and brake, and if coasting the offset, its rate and the least room
      - A(grade / 0.01), A(m/s / 4), twice A(m/s² / 0.1), A(m / 50), A(m/s / 1.5), A(m/s / 3)
  discrete: >-
    0 returns to the constant gap. 1 to 6 let the gap grow at -3, -1, -0.3, 0, 0.3 and 1 m/s.
    7 coasts.

vcts/Drive-v0: &drive
  symbols: >-
    All are ratios of what the cab estimates, squashed to between -4 and 4.
    vcts.envs.traffic.observations names each and has its formula.
  inputs:
    - [3, "speed, its room under the permitted speed and over the least speed", ratio]
    - [3, "the handle, the force commanded, and whether protection acts", ratio]
    - [3, "the level that holds the speed, full traction, and drag", ratio]
    - [3, "distance to the stop, the braking that it needs, and the distance close to it", ratio]
    - [6, "estimates: traction and brake gain, resistance, gust, their doubt, latency", ratio]
    - [6, "time left, slack twice, lateness if coasting twice, mean speed needed", ratio]
    - [3, "if coasting: whether it crawls, how soon it brakes, its least room", ratio]
    - [10, "if coasting for 4, 12, 35, 100 and 300 s: change of speed, and room", ratio]
    - [10, "the plan's advice: price of time, five speeds, a level, two costates, energy to go", ratio]
    - [1, "1 if about to stall, -1 if it had better coast, -2 if it may also brake, else 0", flag]
  discrete: *notches
  continuous: *level

traffic/set:
  <<: *drive
  appended:
    - [1, "how near protection's advised speed is; without a neighbour each is zero", ratio]
    - [3, "the gap ahead in 10 s: how near its window's ends, and the time to lose for it", ratio]
    - [3, the same for the unit behind, ratio]

traffic/service:
  <<: *drive
  symbols: >-
    All are ratios of what the cab knows, squashed to between -4 and 4. The plan's advice is zero.
    vcts.envs.traffic.service.observations names each and has its formula.
  appended:
    - [4, "the unit ahead: room to it, the gap, its speed, and the end of the authority", ratio]
    - [3, "the headways ahead and behind, and the queue of followers", ratio]
    - [15, "the next platform: the rule's advice, lateness and its price, room, and speed", ratio]
    - [6, "the supply: braking power to spare now, and on offer in 0, 4, 8, 16 and 24 s", ratio]
    - [12, "with `correcting`, the adviser: its advice, what delay costs, and hindrances", ratio]
  correcting: >-
    A level from -1 to 1, or notch / 5 - 1. It adds up to 40% of the unit's speed to the speed that
    the driver `adviser` wants, which is not part of this file. At a platform it holds or releases.
