// Runs a loop with the widest vector instructions that this processor has.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <string_view>

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
#define EVOPT_X86_DISPATCH 1
#define EVOPT_INLINE __attribute__((always_inline))
#else
#define EVOPT_X86_DISPATCH 0
#define EVOPT_INLINE
#endif

namespace evopt {

#if EVOPT_X86_DISPATCH

// The instruction sets for which a loop is compiled.
enum class Vectors { kBaseline, kAvx2, kAvx512 };

// EVOPT_VECTORS=baseline or avx2 holds it back, so that one machine can test every path.
inline Vectors widest_vectors() {
  static const Vectors widest = [] {
    const char* given = std::getenv("EVOPT_VECTORS");
    const std::string_view cap = given ? given : "";
    if (cap == "baseline" || !__builtin_cpu_supports("avx2")) return Vectors::kBaseline;
    const bool avx512 = __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
                        __builtin_cpu_supports("avx512bw");
    return avx512 && cap != "avx2" ? Vectors::kAvx512 : Vectors::kAvx2;
  }();
  return widest;
}

// Each wrapper inlines the body, and so compiles it again for its own instruction set.
template <class Body>
__attribute__((target("avx512f,avx512dq,avx512vl,avx512bw"))) auto with_avx512(Body body) {
  return body();
}

template <class Body>
__attribute__((target("avx2"))) auto with_avx2(Body body) {
  return body();
}

#endif

// The body must be marked EVOPT_INLINE.
template <class Body>
auto vectorised(Body body) {
#if EVOPT_X86_DISPATCH
  if (widest_vectors() == Vectors::kAvx512) return with_avx512(body);
  if (widest_vectors() == Vectors::kAvx2) return with_avx2(body);
#endif
  return body();
}

}  // namespace evopt
