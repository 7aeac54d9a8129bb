#include "core/reporter.h"
#include "protocols/registry.h"
#include "sink/sink.h"

namespace magpie::protocols {
namespace {

const Registration kMagpie{"magpie", {factory<core::Reporter>(), factory<sink::Sink>(), checker::Promises{}}};

}  // namespace
}  // namespace magpie::protocols
