# @package _global_
# A whole journey on your own line: give env.track and env.train, and env.times or env.timetable.
name: journey
journey: true
