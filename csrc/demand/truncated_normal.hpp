// Quantiles of a normal distribution cut off at both ends.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace evopt::demand {

// The standard normal quantile to seven digits, with the coefficients of Wichura (1988), AS 241.
inline double normal_quantile(double p) {
  const double q = p - 0.5;
  if (std::abs(q) <= 0.425) {
    const double r = 0.180625 - q * q;
    return q * (((59.109374720 * r + 159.29113202) * r + 50.434271938) * r + 3.3871327179) /
           (((67.187563600 * r + 78.757757664) * r + 17.895169469) * r + 1);
  }
  const double depth = std::sqrt(-std::log(std::max(std::min(p, 1 - p), 1e-300)));
  if (depth <= 5) {
    const double r = depth - 1.6;
    return std::copysign(
        (((0.17023821103 * r + 1.3067284816) * r + 2.7568153900) * r + 1.4234372777) /
            ((0.12021132975 * r + 0.73700164250) * r + 1),
        q);
  }
  const double r = depth - 5;
  return std::copysign(
      (((0.017337203997 * r + 0.42868294337) * r + 3.0812263860) * r + 6.6579051150) /
          ((0.012258202635 * r + 0.24197894225) * r + 1),
      q);
}

// Sampling by quantile takes one random number a draw, so two scenarios can share their numbers.
class TruncatedNormal {
 public:
  TruncatedNormal(double mean, double sd, double low, double high)
      : mean_(mean), low_(low), high_(high), mirrored_(mean < (low + high) / 2) {
    if (sd < kNoSpread) return;
    // Probabilities near 0 keep their digits and those near 1 do not, so work in the left tail.
    scale_ = mirrored_ ? -sd : sd;
    near_z_ = ((mirrored_ ? low : high) - mean) / scale_;
    const double far_z = ((mirrored_ ? high : low) - mean) / scale_;
    if (near_z_ < kDeepTail) {
      mass_ = -std::expm1(near_z_ * (near_z_ - far_z));
    } else {
      below_ = cdf(far_z);
      mass_ = cdf(near_z_) - below_;
    }
  }

  double quantile(double p) const {
    p = std::abs(mirrored_ - p);  // 1 - p if mirrored, without a branch
    const double z = near_z_ < kDeepTail ? near_z_ - std::log1p((p - 1) * mass_) / near_z_
                                         : normal_quantile(below_ + p * mass_);
    return std::clamp(mean_ + scale_ * z, low_, high_);
  }

 private:
  static constexpr double kNoSpread = 1e-12;
  // Further out, probabilities soon underflow, and the tail is all but exponential.
  static constexpr double kDeepTail = -25;

  static double cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

  double mean_, low_, high_;
  bool mirrored_;
  double scale_ = 0, near_z_ = 0, below_ = 0.5, mass_ = 0;
};

}  // namespace evopt::demand
