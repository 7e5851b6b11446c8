// Runs a loop with the widest vector instructions that this processor has.
#pragma once

#if defined(__GNUC__)
#define EVOPT_INLINE __attribute__((always_inline))
#else
#define EVOPT_INLINE
#endif

namespace evopt::options {

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)

// Each wrapper inlines the body, and so compiles it again for its own instruction set.
template <class Body>
__attribute__((target("avx512f,avx512dq,avx512vl,avx512bw"))) auto with_avx512(Body body) {
  return body();
}

template <class Body>
__attribute__((target("avx2"))) auto with_avx2(Body body) {
  return body();
}

// The body must be marked EVOPT_INLINE.
template <class Body>
auto vectorised(Body body) {
  static const bool avx512 = __builtin_cpu_supports("avx512dq") &&
                             __builtin_cpu_supports("avx512vl") &&
                             __builtin_cpu_supports("avx512bw");
  static const bool avx2 = __builtin_cpu_supports("avx2");
  if (avx512) return with_avx512(body);
  if (avx2) return with_avx2(body);
  return body();
}

#else

template <class Body>
auto vectorised(Body body) {
  return body();
}

#endif

}  // namespace evopt::options
