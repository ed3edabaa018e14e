#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "stackel/model.h"
#include "stackel/result.h"
#include "stackel/solve.h"

// Files in and out. Every function throws InputError for a file that cannot be used.
namespace stackel {

/// Reads a .mod, .nl, or .mps and .aux model; the extension decides, and the file may be gzipped.
/// `companions` are the .dat files of a .mod model, or the other file of an .mps and .aux pair where the
/// stems differ.
Model read(const std::string& path, const std::vector<std::string>& companions = {});

/// Reads a model from text in the .mod language. `name` stands for the file in messages.
Model parse(const std::string& text, const std::string& name = "<text>");

/// The result as the command prints it, for people and with --json.
std::string to_text(const Result& result);
std::string to_json(const Result& result);

/// What `stackel check` and `stackel verify` print, for people and with --json.
std::string description_text(const Description& description);
std::string description_json(const Description& description);
std::string verification_text(const Verification& verification);
std::string verification_json(const Verification& verification);
/// Likewise for `stackel reply`.
std::string reply_text(const Consequences& reply);
std::string reply_json(const Consequences& reply);

/// A node of the Branch-and-Sandwich tree as one line of JSON. An infinite bound is null.
std::string trace_line(const Model& model, const SandwichNode& node);

/// The jobs of the ranks as CSV.
std::string job_log_heading();
std::string job_log_line(const JobRecord& job);

/// A self-contained page. Its pictures need a result solved with Options::record.
std::string to_html(const Model& model, const Result& result, const std::string& title = "stackel");

/// The model in the .mod language. Names that the language cannot hold are replaced by similar ones.
std::string to_mod(const Model& model);

/// The model with its names and numbers exactly as they are, for another process of the same release.
std::string to_archive(const Model& model);
Model from_archive(const std::string& archive);

/// The variables of a JSON result, or of a plain JSON object that maps names to numbers.
std::vector<NamedValue> read_point(const std::string& path);

/// Replaces the file in one step, so that nobody sees part of it.
void write_file(const std::string& path, std::string_view content);
/// The same for content in pieces, which is on the disk before it replaces the old.
void store_file(const std::string& path, std::span<const std::string_view> pieces);
/// Throws now if write_file is bound to fail, so that a long solve is not wasted.
void check_writable(const std::string& path);

}  // namespace stackel
