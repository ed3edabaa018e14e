#include "random/game_text.h"

#include <array>
#include <random>

namespace stackel::sample {
namespace {

using std::string;
using std::to_string;

string times(double factor, const string& text) {
  return factor == 1 ? text : to_string(factor) + "*(" + text + ")";
}

/// A follower whose variables are the flows on a small graph, in units and signs of their own.
class GameWriter {
 public:
  GameWriter(unsigned seed, bool may_use_abs)
      : engine_(seed),
        may_use_abs_(may_use_abs),
        is_integer_(one_in(4)),
        has_units_(!is_integer_ && one_in(3)) {
    const int count = between(5, 8);
    for (int k = 0; k < count; ++k) {
      const int tail = k + 1 < kNodes ? k : between(0, kNodes - 2);
      const int head = k + 1 < kNodes ? k + 1 : (tail + between(1, kNodes - 1)) % kNodes;
      const double unit = has_units_ ? std::array{0.001, 0.25, 1.0, 3.0, 1e5}[between(0, 4)] : 1;
      arcs_.push_back({tail, head, between(1, 4), unit, "(y" + to_string(k) + "/" + to_string(unit) + ")"});
    }
  }

  Game interdiction() {
    Game game{.choices = between(2, 4), .least = one_in(5) ? 2 : 0};
    game.most = game.least + 1;
    add_structure(static_cast<Structure>(between(0, 4)));
    string attacks = "0";
    string previous;
    for (int k = 0; k < game.choices; ++k) {
      const string x = "(x" + to_string(k) + " - " + to_string(game.least) + ")";
      const string hit = one_in(3) ? "(1 - " + x + ")" : x;
      attacks += " + " + to_string(between(1, 2)) + "*" + hit;
      const string joint =
          "(" + hit + "*" + (one_in(2) ? "(" + previous + ")" : "(1 - 0.5*" + previous + ")") + ")";
      for (int turn = between(1, 2); turn > 0; --turn)
        add_attack(k > 0 && !is_integer_ && one_in(8) ? joint : hit);
      previous = hit;
    }
    if (!is_integer_ && one_in(6))
      cost_ += " + 0.5*" + any_arc().flow + "^2 + (" + any_arc().flow + " - " + any_arc().flow + ")^2";
    game.body = follower() + attacker(attacks);
    return game;
  }

  Game pricing() {
    Game game{.choices = between(1, 2), .most = std::array{1, 3, 5}[between(0, 2)], .is_whole = !one_in(3)};
    add_structure(static_cast<Structure>(between(0, 4)));
    string revenue = "0";
    for (int k = 0; k < game.choices; ++k) {
      const string x = "x" + to_string(k);
      const string paid = one_in(2) ? x + "*" + any_arc().flow
                                    : "(" + x + " + 1)*(" + any_arc().flow + " + 2*" + any_arc().flow + ")";
      cost_ += " + " + paid;
      revenue += " + " + times(one_in(8) ? 2 : 1, paid);
      if (one_in(6)) add_row(any_arc().flow + " - " + x, "<=", 1);
    }
    if (!is_integer_ && one_in(3)) cost_ += " + 0.5*" + any_arc().flow + "^2";
    const string use = any_arc().flow + " + 0.5*x0";
    game.body =
        follower() +
        (one_in(3) ? "minimize F: " + use + "; s.t. earn: " + revenue + " >= " + to_string(between(1, 6))
                   : "minimize F: 0.25*(" + use + ") - (" + revenue + ")") +
        ";\n";
    return game;
  }

 private:
  static constexpr int kNodes = 4;
  enum class Structure { most_flow, path, supplies, packing, general };
  struct Arc {
    int tail;
    int head;
    int capacity;
    double unit;
    string flow;
    bool is_undirected = false;
  };

  int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }
  const Arc& any_arc() { return arcs_[between(0, static_cast<int>(arcs_.size()) - 1)]; }

  void add_row(const string& body, const string& relation, double side) {
    const double factor = std::array{1.0, 1.0, -1.0, 0.01, -30.0}[between(0, 4)];
    const string turned = relation == "=" || factor > 0 ? relation : (relation == "<=" ? ">=" : "<=");
    rows_ += "  s.t. r" + to_string(names_++) + ": " + times(factor, body + " - " + to_string(side)) + " " +
             turned + " 0;\n";
  }

  /// The flows that leave the node, and `entering` times those that enter it.
  string at_node(int node, int entering, int leaving = 1) const {
    string sum = "0";
    for (const Arc& arc : arcs_) {
      if (arc.tail == node || arc.head == node)
        sum += " + " + to_string(arc.tail == node ? leaving : entering) + "*" + arc.flow;
    }
    return sum;
  }

  void add_structure(Structure structure) {
    const bool is_undirected = structure == Structure::most_flow && one_in(3);
    for (Arc& arc : arcs_) {
      arc.is_undirected = is_undirected;
      const int cost = structure >= Structure::packing ? -between(0, 5)
                                                       : between(structure == Structure::path ? 1 : -1, 6);
      if (structure != Structure::most_flow) cost_ += " + " + to_string(cost) + "*" + arc.flow;
    }
    if (structure == Structure::most_flow) cost_ = "-(" + at_node(0, -1) + ")";
    if (structure == Structure::most_flow && one_in(2)) value_ = at_node(kNodes - 1, -1);
    for (int node = 0; node < kNodes; ++node) {
      const int supply = (node == 0 ? 1 : 0) - (node == kNodes - 1 ? 1 : 0);
      if (structure == Structure::most_flow && supply == 0) add_row(at_node(node, -1), "=", 0);
      if (structure == Structure::path) add_row(at_node(node, -1), "=", supply);
      if (structure == Structure::supplies) add_row(at_node(node, -1), "<=", 2 * supply + between(0, 1));
      if (structure == Structure::packing) add_row(at_node(node, 1), "<=", between(1, 3));
      if (structure == Structure::general) add_row(at_node(node, between(-2, 3), 2), "<=", between(0, 7));
    }
  }

  void add_attack(const string& hit) {
    const Arc& arc = any_arc();
    const string open = to_string(arc.capacity) + "*(1 - " + hit + ")";
    switch (between(0, 6)) {
      case 0: cost_ += " + " + to_string(between(1, 5)) + "*" + hit + "*" + arc.flow; break;
      case 1: add_row(arc.flow + " + " + hit, "<=", arc.capacity); break;
      case 2: add_row(at_node(between(1, kNodes - 1), 1, 0) + " - 3*" + open, "<=", 0); break;
      case 3: add_payer(arc.flow + " - " + open); break;
      case 4:
        if (one_in(3)) add_row(arc.flow + " - " + hit, ">=", 0);
        [[fallthrough]];
      default:
        const bool as_size = arc.is_undirected && one_in(4) && may_use_abs_;
        add_row((as_size ? "abs(" + arc.flow + ")" : arc.flow) + " - " + open, "<=", 0);
        if (arc.is_undirected) add_row(as_size ? "0" : arc.flow + " + " + open, ">=", 0);
    }
  }

  void add_payer(const string& excess) {
    const string name = "late" + to_string(names_++);
    rows_ += "  var " + name + (is_integer_ ? " integer" : "") + " >= 0" +
             (one_in(2) ? ", <= " + to_string(between(1, 4)) : "") + ";\n";
    add_row(excess + " - " + name, "<=", 0);
    const string cost = " + " + to_string(between(1, 5)) + "*" + name;
    cost_ += cost;
  }

  string bounds_of(const Arc& arc) const {
    const string top = to_string(arc.capacity * arc.unit);
    return (is_integer_ ? " integer >= " : " >= ") + (arc.is_undirected ? "-" + top : "0") + ", <= " + top +
           ";\n";
  }

  string follower() {
    string text = "follower {\n";
    for (std::size_t k = 0; k < arcs_.size(); ++k) {
      const Arc& arc = arcs_[k];
      text += "  var y" + to_string(k) + bounds_of(arc);
    }
    return text + rows_ + (one_in(2) ? "  minimize f: " + cost_ : "  maximize f: 5 - 3*(" + cost_ + ")") +
           ";\n}\n";
  }

  /// What the leader takes for the follower's value is sometimes another sum, which the balances make equal.
  string attacker(const string& attacks) {
    const bool has_other_sum = !value_.empty() && cost_ == "-(" + at_node(0, -1) + ")";
    const string value = has_other_sum ? value_ : cost_;
    const string budget = "s.t. budget: " + attacks + " <= " + to_string(between(1, 4)) + ";\n";
    switch (between(0, 5)) {
      case 0:
        return "minimize F: " + attacks + "; s.t. harm: " + value + " >= " + to_string(between(-6, 6)) +
               ";\n";
      case 1: return "minimize F: -(" + value + "); s.t. watch: " + any_arc().flow + " <= 1;\n" + budget;
      case 2:
        return "minimize F: x0*" + any_arc().flow + " - 2*x1*" + any_arc().flow + " + " + any_arc().flow +
               ";\n" + budget;
      default: return "minimize F: 0.3*(" + attacks + ") - 2*(" + value + ");\n" + budget;
    }
  }

  std::mt19937 engine_;
  bool may_use_abs_;
  bool is_integer_;
  bool has_units_;
  std::vector<Arc> arcs_;
  string rows_;
  string cost_ = "0";
  string value_;
  int names_ = 0;
};

}  // namespace

string Game::text() const {
  string text;
  for (int k = 0; k < choices; ++k)
    text += "var x" + to_string(k) + (is_whole ? " integer" : "") + " >= " + to_string(least) +
            ", <= " + to_string(most) + ";\n";
  return text + body;
}

string Game::text_at(const std::vector<int>& choice) const {
  string text;
  for (int k = 0; k < choices; ++k) text += "param x" + to_string(k) + " := " + to_string(choice[k]) + ";\n";
  return text + linear_body;
}

Game interdiction_game(unsigned seed) {
  Game game = GameWriter(2 * seed, true).interdiction();
  game.linear_body = GameWriter(2 * seed, false).interdiction().body;
  return game;
}

Game pricing_game(unsigned seed) {
  Game game = GameWriter(2 * seed + 1, false).pricing();
  game.linear_body = game.body;
  return game;
}

}  // namespace stackel::sample
