#pragma once

// The whole public interface.
#include "stackel/ampl.h"
#include "stackel/error.h"
#include "stackel/evaluator.h"
#include "stackel/expr.h"
#include "stackel/io.h"
#include "stackel/model.h"
#include "stackel/option_table.h"
#include "stackel/options.h"
#include "stackel/ranks.h"
#include "stackel/result.h"
#include "stackel/solve.h"
#include "stackel/suggest.h"
