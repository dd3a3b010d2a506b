//! The four lanes in one 256-bit register, on x86-64 processors with AVX2 and FMA.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::lanes::{self, FACTORS, Lanes, MODULI, Multiplier};

/// The same as [`lanes::draw`], bit for bit.
#[inline(always)]
pub(crate) fn draw(x: &mut Lanes) -> f64 {
    // One byte to test, where the standard library's own record takes six instructions.
    static HAS_FMA: AtomicBool = AtomicBool::new(false);
    if HAS_FMA.load(Ordering::Relaxed) {
        // SAFETY: the processor has the features that `draw_wide` is compiled for. FMA implies AVX.
        return unsafe { draw_wide(x) };
    }
    out_of_line(move || {
        if is_x86_feature_detected!("fma") {
            HAS_FMA.store(true, Ordering::Relaxed);
        }
        lanes::draw(x)
    })
}

/// The same as [`lanes::multiply`].
#[inline(always)]
pub(crate) fn multiply(x: &mut Lanes, by: &Multiplier) {
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has the feature that `multiply_wide` is compiled for.
        unsafe { multiply_wide(x, by) }
    } else {
        out_of_line(move || lanes::multiply(x, by))
    }
}

/// Keeps the scalar code out of the callers.
#[cold]
#[inline(never)]
fn out_of_line<T>(scalar: impl FnOnce() -> T) -> T {
    scalar()
}

/// Steps in floats, and still exactly. `a * x` is below `2^49`, so it is not rounded. `x * (a / m)` is off by
/// less than `2^-34`, and the true quotient is at least `1 / m > 2^-31` from a whole number, so its floor is right.
#[inline]
#[target_feature(enable = "avx,fma")]
fn draw_wide(x: &mut Lanes) -> f64 {
    let floats = |x: Lanes| _mm256_cvtepi32_pd(pack(x));
    let (a, m, old) = (floats(FACTORS), floats(MODULI), floats(*x));

    let quotient = _mm256_floor_pd(_mm256_mul_pd(old, _mm256_div_pd(a, m)));
    let new = _mm256_fnmadd_pd(quotient, m, _mm256_mul_pd(old, a));
    *x = unpack(_mm256_cvttpd_epi32(new));

    let terms = _mm256_mul_pd(new, _mm256_div_pd(_mm256_set1_pd(1.0), m));
    let (low, high) = (_mm256_castpd256_pd128(terms), _mm256_extractf128_pd(terms, 1));
    let terms = [low, _mm_unpackhi_pd(low, low), high, _mm_unpackhi_pd(high, high)];
    lanes::combine(terms.map(|term| _mm_cvtsd_f64(term)))
}

/// Keeps only the upper half of the wrapping product, rounded up. That adds at most `m / 2^32 < 1/2` to a
/// remainder that is too large by less than `1/4`, so the whole part is still right.
#[inline]
#[target_feature(enable = "avx2")]
fn multiply_wide(x: &mut Lanes, by: &Multiplier) {
    let fractions = _mm256_setr_epi64x(by.0[0] as i64, by.0[1] as i64, by.0[2] as i64, by.0[3] as i64);
    let (m, old) = (_mm256_cvtepu32_epi64(pack(MODULI)), _mm256_cvtepu32_epi64(pack(*x)));

    let carry = _mm256_srli_epi64(_mm256_mul_epu32(old, fractions), 32);
    let fraction = _mm256_add_epi64(_mm256_mul_epu32(old, _mm256_srli_epi64(fractions, 32)), carry);
    let new = _mm256_add_epi64(_mm256_mul_epu32(fraction, m), m);
    let upper_halves = _mm256_permutevar8x32_epi32(new, _mm256_setr_epi32(1, 3, 5, 7, 1, 3, 5, 7));
    *x = unpack(_mm256_castsi256_si128(upper_halves));
}

#[inline(always)]
fn pack(x: Lanes) -> __m128i {
    // SAFETY: both types are 16 bytes of plain integers.
    unsafe { transmute(x) }
}

#[inline(always)]
fn unpack(x: __m128i) -> Lanes {
    // SAFETY: both types are 16 bytes of plain integers.
    unsafe { transmute(x) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{STEP, STEP_BACK};

    /// Rounding has the least room where a lane lands next to 0 or its modulus.
    fn edges() -> impl Iterator<Item = Lanes> {
        (1..100).flat_map(|gap| [[gap; 4], MODULI.map(|m| m - gap)])
    }

    #[test]
    fn moves_as_the_scalar_code_does() {
        let (mut there, mut back) = (STEP, STEP_BACK);
        for _ in 0..200 {
            for edge in edges() {
                let mut x = edge;
                multiply(&mut x, &there);
                assert_eq!(x, there.apply(edge));
                multiply(&mut x, &back);
                assert_eq!(x, edge);
            }
            (there, back) = (there.then(&STEP), back.then(&STEP_BACK));
        }
    }

    #[test]
    fn draws_the_same_bits_as_the_scalar_code() {
        for start in edges().flat_map(|edge| [edge, STEP_BACK.apply(edge)]) {
            let (mut vector, mut scalar) = (start, start);
            for _ in 0..500 {
                assert_eq!(draw(&mut vector).to_bits(), lanes::draw(&mut scalar).to_bits());
                assert_eq!(vector, scalar);
            }
        }
    }
}
