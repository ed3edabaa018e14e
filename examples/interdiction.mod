# A defender places a few checkpoints so that a smuggler's quickest route takes as long as possible.
set NODES;
set ROADS within NODES cross NODES;
param time {ROADS} >= 0;
param delay {ROADS} >= 0;   # added by a checkpoint
param budget integer >= 0;

var checkpoint {ROADS} binary;
maximize slowest: sum {(i, j) in ROADS} (time[i, j] * open[i, j] + (time[i, j] + delay[i, j]) * checked[i, j]);
subject to staff: sum {(i, j) in ROADS} checkpoint[i, j] <= budget;

follower smuggler {
  var open {ROADS} binary;      # takes the road freely
  var checked {ROADS} binary;   # takes it through a checkpoint
  minimize quickest: sum {(i, j) in ROADS} (time[i, j] * open[i, j] + (time[i, j] + delay[i, j]) * checked[i, j]);
  subject to blocked {(i, j) in ROADS}: open[i, j] <= 1 - checkpoint[i, j];
  subject to route {n in NODES}:
    sum {(n, j) in ROADS} (open[n, j] + checked[n, j]) - sum {(i, n) in ROADS} (open[i, n] + checked[i, n])
      = if n = 'port' then 1 else if n = 'city' then -1 else 0;
}
