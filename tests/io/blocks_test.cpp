// Indexed blocks, equilibria, pessimistic followers and complementarity in the model language.
#include <algorithm>

#include "io/reading.h"

namespace stackel {
namespace {

TEST(IndexedBlocks, GiveABlockForEachMember) {
  EXPECT_EQ(read_mod("var p; minimize F: home[2].q[1] + home[1].need.dual;"
                     "follower home {k in 1..2} { var q {1..k} >= k; minimize f: q[k]; need: q[1] >= p; }"),
            "p; min home[2].q[1] + home[1].need.dual; "
            "| home[1] home[1].q[1][1,]; min home[1].q[1]; home[1].need: -p + home[1].q[1] [0,]; "
            "| home[2] home[2].q[1][2,]; home[2].q[2][2,]; min home[2].q[2]; home[2].need: -p + home[2].q[1] "
            "[0,];");
}

TEST(IndexedBlocks, TakeDataAndCommandsWithTheBlocksSubscriptsFirst) {
  const Model model = parse(
      "set K; follower f {(k, j) in K cross 1..2: j = 1} { param a; set T := 1..a; var q {T} <= a; c: q[1] "
      ">= 0; }"
      "data; set K := u 'v w'; param a := u 1 1  'v w' 1 2; model; fix f['u', 1].q[1] := 1; drop f['u', "
      "1].c;");
  EXPECT_EQ(summary(model.data()),
            "| f[u,1] f[u,1].q[1][1,1]; | f['v w',1] f['v w',1].q[1][,2]; f['v w',1].q[2][,2]; "
            "f['v w',1].c: f['v w',1].q[1] [0,];");
}

TEST(IndexedBlocks, ForallHasItsOwnRecourse) {
  const Result result = parse(
                            "var x >= 0, <= 9; minimize F: x; forall site {i in 1..3} { var d >= 0, <= i;"
                            "exists { var z >= 0; a: z >= d; b: z <= x; } }")
                            .solve();
  EXPECT_NEAR(result.objective.value_or(0), 3, 1e-3);
  EXPECT_TRUE(std::ranges::any_of(result.scenarios,
                                  [](const Scenario& s) { return s.values[0].name == "site[3].d"; }));
}

TEST(IndexedBlocks, ExplainMisuse) {
  const std::string homes = "follower home {k in 1..2} { var q; } ";
  EXPECT_TRUE(
      refused(homes + "minimize F: q;", "m.mod:1:50: 'q' belongs to an indexed block; write home[...].q"));
  EXPECT_TRUE(refused(homes + "minimize F: home[3].q;", "home[3].q does not exist"));
  EXPECT_TRUE(refused(homes + "minimize F: home.q;", "'home' takes 1 subscript, not 0"));
  EXPECT_TRUE(refused(homes + "minimize F: hom[1].q;", "did you mean 'home'"));
  EXPECT_TRUE(refused(homes + "minimize F: home[1].z;", "'home' declares no 'z'"));
  EXPECT_TRUE(refused(homes + homes, "another block is named 'home'"));
  EXPECT_TRUE(refused("follower h {k in 1..2} { var q; c: q <= h[3 - k].q; }", "one 'equilibrium' block"));
  EXPECT_TRUE(refused("follower {k in 1..2} { var q; }", "needs a name"));
  EXPECT_TRUE(refused("follower h {k in 1..2} { var q; fix q; }", "cannot stand in an indexed block"));
  EXPECT_TRUE(refused("follower h {k in 1..1e9} { var q; }", "limit"));
  EXPECT_TRUE(refused("follower { var y; follower { var z; } }", "'forall' and 'exists'"));
}

TEST(GameBlocks, ExplainMisuse) {
  EXPECT_TRUE(
      refused("equilibrium { follower { var y; } c: y <= 1; }", "shared constraint in each follower"));
  EXPECT_TRUE(refused("equilibrium { pessimistic follower { var y; } }", "cannot be pessimistic"));
  EXPECT_TRUE(refused("equilibrium { follower { var y; }", "never closed"));
  EXPECT_TRUE(refused("equilibrium { follower { var y; } } equilibrium { follower { var z; c: z <= y; } }",
                      "cannot be seen"));
  EXPECT_TRUE(refused("var x; var y; c: x >= 0 complements y;", "two single inequalities"));
  EXPECT_TRUE(refused("var x; var y; c: y <= x <= 1 complements y;", "constant ends"));
  EXPECT_TRUE(refused("var x; follower { var y; c: x >= 0 complements y >= 0; }", "only in the leader's"));
}

TEST(GameBlocks, LeaveTheirKeywordsFreeAsNames) {
  EXPECT_EQ(
      read_mod("var complements; var pessimistic; equilibrium {i in 1..1}: complements >= pessimistic;"),
      "complements; pessimistic; equilibrium[1]: complements - pessimistic [0,];");
  EXPECT_EQ(read_mod("var equilibrium; pessimistic: equilibrium >= 0; complements {1..1}: equilibrium <= 1;"),
            "equilibrium; pessimistic: equilibrium [0,]; complements[1]: equilibrium - 1 [,0];");
  EXPECT_EQ(
      read_mod("follower pessimistic { var y; } follower equilibrium { var z; minimize complements: z; }"),
      "| pessimistic y; | equilibrium z; min z;");
}

TEST(GameBlocks, DoNotChangeWhichFilesAreBasbls) {
  const std::string inner = "var y; inner_obj: y = 0;";
  EXPECT_EQ(parse("var x {follower in 1..2};" + inner).data().blocks.size(), 2);
  EXPECT_EQ(parse("equilibrium { follower { var z; } }" + inner).data().leader().constraints.size(), 1);
  EXPECT_EQ(parse("pessimistic follower { var z; }" + inner).data().leader().constraints.size(), 1);
}

TEST(Complements, TakeEachOfAmplsForms) {
  const auto optimum = [](const std::string& pair) {
    return parse("var x >= -9, <= 9; var y >= -9, <= 9; minimize F: (x - 2)^2 + (y - 3)^2; c: " + pair + ";")
        .solve()
        .objective.value_or(-1);
  };
  EXPECT_NEAR(optimum("x >= 0 complements y >= 0"), 4, 1e-3);
  EXPECT_NEAR(optimum("x <= 5 complements 1 <= y"), 4, 1e-3);
  EXPECT_NEAR(optimum("x <= 3 complements y <= 7"), 1, 1e-3);
  EXPECT_NEAR(optimum("1 <= x <= 2 complements y"), 1, 1e-3);
  EXPECT_NEAR(optimum("-y complements 2 >= x >= 1"), 0, 1e-3);
  EXPECT_NEAR(optimum("x = 0 complements y"), 4, 1e-3);
}

TEST(Archives, KeepAModelAndRefuseAnyPartOfOne) {
  const Model model = parse(
      "var x >= 1, <= 2 := 1.5; var n integer; minimize F: x^n + min(x, 2) / n + c.dual; p: x >= 1 "
      "complements n >= 0;"
      "equilibrium { follower a { var y; c: y >= x + z; } follower b { var z; maximize g: -abs(z - y); } }"
      "pessimistic follower { var w; } forall { var u; where d: u^2 <= 1; exists { var v; e: v = u; } }");
  const std::string archive = to_archive(model);
  EXPECT_EQ(to_mod(from_archive(archive)), to_mod(model));
  for (std::size_t size = 0; size < archive.size(); size += 7)
    EXPECT_TRUE(mentions(error_from([&] { from_archive(archive.substr(0, size)); }), "not a whole model"));
}

}  // namespace
}  // namespace stackel
