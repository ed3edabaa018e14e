# Fits the interaction energy of a binary mixture to the measured compositions of its two liquid phases.
# The measurements are made up.
set RUNS := 1..3;
param T {RUNS};     # kelvin
param lean {RUNS};  # the measured mole fraction in each phase
param rich {RUNS};
param feed := 0.5;

var B >= 750, <= 1200;  # kelvin

minimize misfit: 1e4 * sum {r in RUNS} ((u[r] - lean[r])^2 + (v[r] - rich[r])^2);

follower nature {
  var u {RUNS} >= 0, <= 0.45;
  var v {RUNS} >= 0.55, <= 1;
  var share {RUNS} >= 0, <= 1;
  minimize gibbs: sum {r in RUNS} (
      share[r] * (u[r]*log(u[r]) + (1 - u[r])*log(1 - u[r]) + B/T[r] * u[r]*(1 - u[r]))
    + (1 - share[r]) * (v[r]*log(v[r]) + (1 - v[r])*log(1 - v[r]) + B/T[r] * v[r]*(1 - v[r])));
  subject to balance {r in RUNS}: share[r]*u[r] + (1 - share[r])*v[r] = feed;
}

data;
param:  T    lean   rich :=
  1     300  0.072  0.926
  2     320  0.090  0.905
  3     340  0.118  0.885;
