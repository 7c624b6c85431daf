# vcts/GapFollower-v0: the agent chooses the gap. Without env.track: hilly, with the train regional.
{}
