#pragma once

#include "model/model_data.h"
#include "stackel/options.h"

// What passes between the user and a method besides the point: the method knows only the scaled model.
namespace stackel {

/// Adapts the gap and the trace. The model must outlive the options.
void scale_options(const ModelData& scaled, Options& options);

/// Puts a method's record back into the written units.
Record written_record(const ModelData& scaled, Record record);

}  // namespace stackel
