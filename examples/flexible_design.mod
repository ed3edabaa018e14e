# The cheapest cooler and pump that keep a process stream cold whatever the load and the weather.
var area >= 1, <= 40;   # m2
var pump >= 1, <= 20;   # the largest flow of cooling water, kg/s
minimize cost: 900 * area^0.6 + 400 * pump;

forall weather {
  var load >= 150, <= 250;   # kW
  var inlet >= 10, <= 25;    # the water's temperature, Celsius

  # The operator sets the flow once load and weather are known.
  exists operation {
    var flow >= 0.5, <= 20;
    var outlet >= 10, <= 45;   # warmer water may not be discharged
    subject to pumped: flow <= pump;
    subject to balance: 4.18 * flow * (outlet - inlet) = load;
    subject to transfer: 0.6 * area * (60 - (inlet + outlet) / 2) >= load;
  }
}
