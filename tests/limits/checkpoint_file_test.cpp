// Which checkpoints are refused, and with what cause.

#include <gtest/gtest.h>

#include "limits/cases.h"
#include "solve/checkpoint.h"
#include "stackel/error.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

class CheckpointFile : public testing::Test {
 protected:
  CheckpointFile() {
    model_.solve({.node_limit = 8, .threads = 1, .checkpoint = file_.path});
    bytes_ = content_of(file_.path);
  }

  /// The message without the path, or "accepted".
  std::string refusal(const Model& model, Options options = {}) const {
    options.resume = file_.path;
    options.node_limit = std::min<std::int64_t>(options.node_limit, 3);
    try {
      model.solve(options);
    } catch (const InputError& error) {
      const std::string message = error.what();
      EXPECT_TRUE(message.starts_with(file_.path + ": ")) << message;
      return message.substr(file_.path.size() + 2);
    }
    return "accepted";
  }

  std::string refusal_of(std::string_view bytes) const {
    file_.write(bytes);
    return refusal(model_);
  }

  const Model model_ = Case{"knapsacks", 15}.load();
  ScratchFile file_;
  std::string bytes_;
};

TEST_F(CheckpointFile, OfAnotherModelIsRefused) {
  EXPECT_EQ(refusal(model_), "accepted");
  EXPECT_TRUE(refusal(Case{"knapsacks", 16}.load()).starts_with("the checkpoint is of another model"));
}

TEST_F(CheckpointFile, KnowsItsModelInAnotherSpellingAndNoOther) {
  const std::string head = "var x >= 0, <= 4; var y integer >= 0, <= 4; minimize f: x*y - x - 2*y;";
  parse(head + "s.t. c: x + 2*y <= 5;").solve({.checkpoint = file_.path});
  EXPECT_EQ(refusal(parse("# again\n" + head + "param a := 2; s.t. d: a*y + x <= 5;")), "accepted");
  for (const char* other :
       {"s.t. c: x + 2*y <= 5.000000001;", "s.t. c: 2*x + y <= 5;", "s.t. c: x + 2*y >= 5;", ""})
    EXPECT_NE(refusal(parse(head + other)), "accepted") << other;
}

TEST_F(CheckpointFile, KeepsTheOptionsThatShapeTheSearch) {
  EXPECT_EQ(refusal(model_, {.abs_gap = 1, .rel_gap = 0.1, .time_limit = 100, .threads = 2}), "accepted");
  EXPECT_EQ(refusal(model_, {.feas_tol = 1e-3}),
            "the checkpoint was written with the option 'feas-tol' at '1e-06', and it is now '0.001'; only "
            "limits and threads may change, and gaps may widen");
  model_.solve({.method = Method::oa, .node_limit = 1, .checkpoint = file_.path});
  EXPECT_NE(refusal(model_).find("'method' at 'oa', and it is now 'auto'"), std::string::npos);
}

TEST_F(CheckpointFile, OfAWideGapDoesNotProveANarrowOne) {
  model_.solve({.rel_gap = 0.2, .checkpoint = file_.path});
  EXPECT_NE(refusal(model_).find("'rel-gap' at '0.2', and it is now '0.0001'; nodes within"),
            std::string::npos);
  EXPECT_EQ(refusal(model_, {.rel_gap = 0.2}), "accepted");
}

TEST_F(CheckpointFile, OfAProofNeedsNoSearchAgain) {
  const Result rough = model_.solve({.node_limit = 8, .threads = 1});
  const Result exact = model_.solve({.threads = 1, .start = rough.variables, .checkpoint = file_.path});
  for (Options again : {Options{.rel_gap = 0.01}, Options{.time_limit = 0}}) {
    again.resume = file_.path;
    const Result resumed = model_.solve(again);
    EXPECT_EQ(resumed.status, Status::optimal);
    EXPECT_EQ(resumed.objective, exact.objective);
    EXPECT_EQ(resumed.counts.nodes, 0);
  }
}

TEST_F(CheckpointFile, KeepsTheStartOfTheFirstRun) {
  const Result exact = model_.solve({.threads = 1});
  Options first{.node_limit = 8, .threads = 1, .start = exact.variables, .checkpoint = file_.path};
  model_.solve(first);
  const Result resumed = model_.solve({.threads = 1, .resume = file_.path});
  EXPECT_EQ(resumed.status, Status::optimal);
  EXPECT_EQ(resumed.objective, exact.objective);
}

// The start misses a row by just so much that it meets the root's bound. The optimum is 0.
TEST(Checkpoints, ProveNothingWithALooseStart) {
  const Model model = parse(
      "var x >= 0, <= 2; var w{1..4} >= -2, <= 3; c: x^2 <= 1;"
      "maximize F: 1e6*(x - 1) - 0.01*sum{i in 1..4} (30*w[i]^2 - sin(5*w[i])*sin(5*w[1 + i mod 4]));");
  Options stage{.node_limit = 1, .threads = 1};
  const double bound = model.solve(stage).bound.value_or(0);
  ASSERT_GT(bound, 0.01);
  const ScratchFile file;
  stage.checkpoint = file.path;
  stage.start = {{"x", 1 + 1e-6 * bound}};
  for (int k = 1; k <= 4; ++k) stage.start.push_back({"w[" + std::to_string(k) + "]", 0});
  EXPECT_NEAR(model.solve(stage).objective.value_or(0), bound, 1e-6);
  const Result stopped = model.solve({.node_limit = 0, .threads = 1, .resume = file.path});
  EXPECT_EQ(stopped.status, Status::limit);
  EXPECT_NEAR(stopped.objective.value_or(0), bound, 1e-6);
  const Result finished = model.solve({.threads = 1, .resume = file.path});
  EXPECT_EQ(finished.status, Status::optimal);
  EXPECT_NEAR(finished.objective.value_or(1), 0, 1e-5);
}

TEST_F(CheckpointFile, SurvivesARunThatIsStoppedBeforeItsSearch) {
  std::string before;
  read_checkpoint(file_.path, before);
  for (const Options& limits : {Options{.time_limit = 0}, Options{.node_limit = 0}}) {
    Options again = limits;
    again.checkpoint = again.resume = file_.path;
    EXPECT_TRUE(model_.solve(again).bound);
    std::string after;
    read_checkpoint(file_.path, after);
    EXPECT_EQ(after, before);
  }
}

TEST_F(CheckpointFile, WithAnyByteChangedOrMissingIsRefused) {
  for (std::size_t k = 0; k < bytes_.size(); k += 1 + k / 16) {
    std::string changed = bytes_;
    changed[k] ^= 1;
    EXPECT_NE(refusal_of(changed), "accepted") << k;
    EXPECT_NE(refusal_of(bytes_.substr(0, k)), "accepted") << k;
  }
}

TEST_F(CheckpointFile, IsRefusedWithTheCause) {
  const std::string content = bytes_.substr(bytes_.find('\n'));
  EXPECT_EQ(refusal_of(""), "the file is empty, and so no checkpoint");
  EXPECT_EQ(refusal_of("{\"format\": 1}"), "this is not a checkpoint of stackel");
  EXPECT_TRUE(refusal_of("stackel checkpoint 2" + content).starts_with("the checkpoint has format 2"));
  EXPECT_NE(refusal_of("stackel checkpoint 1\r" + content).find("copied as text"), std::string::npos);
  EXPECT_NE(refusal_of(bytes_ + "x").find("bytes of content"), std::string::npos);
  EXPECT_EQ(refusal_of(bytes_.substr(0, bytes_.size() - 1) + "x"),
            "the checkpoint is damaged: its checksum is wrong");
  const std::string_view nonsense = "short";
  EXPECT_EQ(refusal_of(checkpoint_header({&nonsense, 1}).append(nonsense)),
            "the checkpoint is damaged: the length of a record makes no sense");
  std::filesystem::remove(file_.path);
  EXPECT_EQ(refusal(model_), "cannot read: No such file or directory");
}

TEST_F(CheckpointFile, ReplacesNoOtherKindOfFile) {
  file_.write("var x;");
  EXPECT_THROW(model_.solve({.checkpoint = file_.path}), InputError);
  EXPECT_EQ(content_of(file_.path), "var x;");
}

TEST_F(CheckpointFile, ThatCannotBeWrittenDoesNotEndTheRun) {
  const Result result = model_.solve({.checkpoint = "/dev/full"});
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NE(result.message.find("The checkpoint was not saved"), std::string::npos);
}

}  // namespace
}  // namespace stackel
