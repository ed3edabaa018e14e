// stackel._core: the C++ interface as it is. The package's Python files make it convenient.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/operators.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "stackel/stackel.h"

namespace nb = nanobind;

namespace stackel {
namespace {

template <class T>
using Vector = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

using ProgressCallback =
    std::function<void(double, std::optional<double>, std::optional<double>, std::int64_t, std::int64_t)>;

/// What operations return. If it were Expr itself, Python would prefer the subclass's operator and turn
/// `formula == variable` around, which changes the sign of the constraint's dual.
struct Formula : Expr {};

Formula returned(Expr formula) { return {std::move(formula)}; }
Relation returned(Relation relation) { return relation; }

/// One solve or verification. It works on its own copy of the model, so that other threads may go on
/// building.
struct Run {
  explicit Run(const Model& source) : model(source.clone()), original(source) { options.interrupt = &stop; }

  double value(const Expr& formula) {
    if (!evaluator) evaluator.emplace(original, result);
    return (*evaluator)(formula);
  }

  Model model;
  Model original;
  Options options;
  std::atomic<bool> stop = false;
  Result result;
  std::optional<Evaluator> evaluator;
};

std::vector<NamedValue> named(const std::vector<std::string>& names, const std::vector<double>& values) {
  std::vector<NamedValue> point;
  point.reserve(names.size());
  for (std::size_t k = 0; k < names.size(); ++k) point.push_back({names[k], values.at(k)});
  return point;
}

std::vector<double> values_by_name(const std::vector<Expr>& formulas, const std::vector<std::string>& names,
                                   const std::vector<double>& values) {
  Expr of_their_model;
  for (const Expr& formula : formulas) of_their_model.add_term(0, formula);
  Evaluator evaluator(of_their_model, {.objective = 0, .variables = named(names, values)});
  std::vector<double> found;
  found.reserve(formulas.size());
  for (const Expr& formula : formulas) found.push_back(evaluator(formula));
  return found;
}

// The product of a matrix in compressed rows and a vector of formulas.
std::vector<Formula> sparse_product(const Vector<std::int64_t>& starts, const Vector<std::int64_t>& columns,
                                    const Vector<double>& values, const std::vector<Expr>& formulas) {
  std::vector<Formula> rows(std::max<std::size_t>(starts.size(), 1) - 1);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (starts(row) < 0 || starts(row + 1) > std::min(columns.size(), values.size()))
      throw InputError("the sparse matrix is malformed");
    for (std::int64_t k = starts(row); k < starts(row + 1); ++k)
      rows[row].add_term(values(k), formulas.at(columns(k)));
  }
  return rows;
}

template <class Operation>
void define_operator(nb::class_<Expr>& type, const char* name, const char* reflected, Operation operation) {
  type.def(
      name, [=](const Expr& a, const Expr& b) { return returned(operation(a, b)); }, nb::is_operator());
  type.def(
      name, [=](const Expr& a, double b) { return returned(operation(a, Expr(b))); }, nb::is_operator());
  if (reflected != nullptr)
    type.def(
        reflected, [=](const Expr& a, double b) { return returned(operation(Expr(b), a)); },
        nb::is_operator());
}

void bind_formulas(nb::module_& module) {
  nb::class_<Expr> expr(module, "Expr", "A formula over one model's variables.");
  expr.def(nb::init<double>())
      .def("__neg__", [](const Expr& a) { return returned(-a); })
      .def("__pos__", [](const Expr& a) { return returned(a); })
      .def("__abs__", [](const Expr& a) { return returned(abs(a)); })
      .def("__str__", &Expr::to_string);
  define_operator(expr, "__add__", "__radd__", std::plus<>());
  define_operator(expr, "__sub__", "__rsub__", std::minus<>());
  define_operator(expr, "__mul__", "__rmul__", std::multiplies<>());
  define_operator(expr, "__truediv__", "__rtruediv__", std::divides<>());
  define_operator(expr, "__pow__", "__rpow__", [](const Expr& a, const Expr& b) { return pow(a, b); });
  define_operator(expr, "__le__", nullptr, std::less_equal<>());
  define_operator(expr, "__ge__", nullptr, std::greater_equal<>());
  define_operator(expr, "__eq__", nullptr, std::equal_to<>());

  nb::class_<Formula, Expr>(module, "Formula").doc() = "An Expr that is the result of an operation.";
  nb::class_<Var, Expr>(module, "Var", "A decision variable, made by Block.var.")
      .def_prop_ro("name", &Var::name)
      .def_prop_rw("lower", &Var::lower,
                   [](Var& variable, double value) { variable.set_bounds(value, variable.upper()); })
      .def_prop_rw("upper", &Var::upper,
                   [](Var& variable, double value) { variable.set_bounds(variable.lower(), value); })
      .def(
          "fix", [](Var& variable, double value) { variable.set_bounds(value, value); }, nb::arg("value"),
          "Sets both bounds, which is also how a parameter gets a new value.")
      .def_prop_ro("integer", &Var::is_integer);
  nb::class_<Relation>(module, "Relation", "lower <= body <= upper, ready for Block.subject_to.")
      .def_ro("body", &Relation::body)
      .def_ro("lower", &Relation::lower)
      .def_ro("upper", &Relation::upper);
  nb::class_<Constraint>(module, "Constraint", "A constraint that stands in a model.")
      .def_prop_ro("name", &Constraint::name)
      .def_prop_ro("dual", &Constraint::dual,
                   "The rate at which the follower's optimum changes with the right side.");

  const std::pair<const char*, Expr (*)(const Expr&)> functions[] = {
      {"exp", exp}, {"log", log}, {"log10", log10}, {"sqrt", sqrt}, {"sin", sin},
      {"cos", cos}, {"tan", tan}, {"atan", atan},   {"tanh", tanh}};
  for (const auto& entry : functions)
    module.def(entry.first, [function = entry.second](const Expr& a) { return returned(function(a)); });
  module.def("minimum", [](const Expr& a, const Expr& b) { return returned(min(a, b)); });
  module.def("maximum", [](const Expr& a, const Expr& b) { return returned(max(a, b)); });
  module.def("between", between);
  module.def("sparse_product", sparse_product);
  module.def("values_by_name", values_by_name);
}

void bind_models(nb::module_& module) {
  nb::class_<Block>(module, "Block")
      .def_prop_ro("name", &Block::name)
      .def("var",
           [](Block& block, const std::string& name, double lower, double upper, bool integer) {
             return block.var(name, lower, upper, integer ? Domain::integer : Domain::continuous);
           })
      .def("minimize", &Block::minimize)
      .def("maximize", &Block::maximize)
      .def("subject_to", nb::overload_cast<const Relation&, const std::string&>(&Block::subject_to))
      .def("where", &Block::where)
      .def("exists", &Block::exists);
  nb::class_<Equilibrium>(module, "Equilibrium").def("follower", &Equilibrium::follower);
  nb::class_<Model, Block>(module, "Model")
      .def(nb::init<>())
      .def("follower", [](Model& model, const std::string& name,
                          bool pessimistic) { return model.follower(name, {pessimistic}); })
      .def("equilibrium", &Model::equilibrium)
      .def("complements",
           nb::overload_cast<const Relation&, const Relation&, const std::string&>(&Model::complements))
      .def("sos", &Model::sos)
      .def("to_archive",
           [](const Model& model) {
             const std::string bytes = to_archive(model);
             return nb::bytes(bytes.data(), bytes.size());
           })
      .def("forall", &Model::forall)
      .def("variable", &Model::variable)
      .def("variables", &Model::variables)
      .def("to_mod", to_mod)
      .def("notes", &Model::notes)
      .def("sizes", [](const Model& model) {
        return std::tuple(to_string(model.problem_class()), model.variable_count(), model.constraint_count());
      });
  module.def("read", read, nb::call_guard<nb::gil_scoped_release>());
  module.def("parse", parse, nb::call_guard<nb::gil_scoped_release>());
  module.def("from_archive", [](const nb::bytes& bytes) {
    return from_archive({bytes.c_str(), bytes.size()});
  });
  module.def("write_file", write_file);
  module.def("check_writable", check_writable);
  module.def("suggestion", [](std::string_view word, const std::vector<std::string>& known) {
    return suggestion(word, {known.begin(), known.end()});
  });
}

void bind_runs(nb::module_& module) {
  const auto solve_run = [](Run& run, bool record, const ProgressCallback& callback) {
    Options options = run.options;
    options.record = record;
    options.on_progress = [&](const Progress& now) {
      if (callback) callback(now.seconds, now.objective, now.bound, now.counts.nodes, now.open_nodes);
    };
    const nb::gil_scoped_release released;
    run.result = solve(run.model, options);
    if (record) add_reply_samples(run.model, options, run.result);
    return to_json(run.result);
  };
  const auto verify_run = [](const Run& run, const std::vector<std::string>& names,
                             const std::vector<double>& values) {
    return verification_json(verify(run.model, named(names, values), run.options));
  };
  const auto reply_run = [](const Run& run, const std::vector<std::string>& names,
                            const std::vector<double>& values) {
    return reply_json(reply(run.model, named(names, values), run.options));
  };
  nb::class_<Run>(module, "Run")
      .def(nb::init<const Model&>())
      .def("set_option", [](Run& run, std::string_view name,
                            std::string_view value) { set_option(run.options, name, value); })
      .def("set_start", [](Run& run, const std::vector<std::string>& names,
                           const std::vector<double>& values) { run.options.start = named(names, values); })
      .def("set_files",
           [](Run& run, const std::string& checkpoint, const std::string& resume) {
             run.options.checkpoint = checkpoint;
             run.options.resume = resume;
           })
      .def("reply", reply_run, nb::call_guard<nb::gil_scoped_release>())
      .def("stop", [](Run& run) { run.stop = true; })
      .def("solve", solve_run, nb::arg("record"), nb::arg("callback").none())
      .def("verify", verify_run, nb::call_guard<nb::gil_scoped_release>())
      .def(
          "describe", [](const Run& run) { return description_json(describe(run.model, run.options)); },
          nb::call_guard<nb::gil_scoped_release>())
      .def("value", &Run::value)
      .def("text", [](const Run& run) { return to_text(run.result); })
      .def("html",
           [](const Run& run, const std::string& title) { return to_html(run.model, run.result, title); });
  module.def("options", [] {
    std::vector<std::tuple<std::string_view, std::string, std::string, std::string_view>> rows;
    for (const OptionGroup& group : option_table()) {
      for (const OptionSpec& spec : group.options)
        rows.emplace_back(spec.name, spec.text({}), spec.rule(), spec.help);
    }
    return rows;
  });
}

}  // namespace
}  // namespace stackel

NB_MODULE(_core, module) {       // NOLINT(performance-unnecessary-value-param)
  nb::set_leak_warnings(false);  // the package adds Python methods to these types, which makes cycles at exit
  module.attr("version") = STACKEL_VERSION;
  const nb::exception<stackel::InputError> input_error(module, "InputError", PyExc_ValueError);
  stackel::bind_formulas(module);
  stackel::bind_models(module);
  stackel::bind_runs(module);
}
