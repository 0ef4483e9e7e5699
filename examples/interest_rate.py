"""A bond under Cox, Ingersoll and Ross's short rate, stepped exactly by noncentral chi-squared draws.

The rate obeys `dr = speed (level - r) dt + volatility √r dW`. These parameters break Feller's condition, so
the rate touches 0, where Euler's steps would take the root of a negative number.
"""

import jax
import jax.numpy as jnp

import jaxinv

MODEL = {"rate": 0.03, "speed": 0.5, "level": 0.04, "volatility": 0.25}
YEARS, STEPS = 2.0, 24


def simulated_price(model, key, paths):
    """The mean of `exp(-∫ r dt)`, with the integral by the trapezoid rule."""
    speed, dt = model["speed"], YEARS / STEPS
    unit = -(model["volatility"] ** 2) * jnp.expm1(-speed * dt) / (4 * speed)
    df = 4 * speed * model["level"] / model["volatility"] ** 2

    def step(rate, key):
        following = unit * jaxinv.random.noncentral_chisquare(key, df, rate * jnp.exp(-speed * dt) / unit)
        return following, (rate + following) * dt / 2

    _, interest = jax.lax.scan(step, jnp.full(paths, model["rate"]), jax.random.split(key, STEPS))
    return jnp.exp(-interest.sum(0)).mean()


def exact_price(model):
    speed, variance = model["speed"], model["volatility"] ** 2
    root = jnp.sqrt(speed**2 + 2 * variance)
    growth = jnp.expm1(root * YEARS)
    divisor = (root + speed) * growth + 2 * root
    log_base = jnp.log(2 * root / divisor) + (speed + root) * YEARS / 2
    return jnp.exp(2 * speed * model["level"] / variance * log_base - 2 * growth / divisor * model["rate"])


def main(paths=50_000):
    simulate = jax.jit(jax.value_and_grad(simulated_price), static_argnums=2)
    price, slopes = simulate(MODEL, jax.random.key(0), paths)
    exact, exact_slopes = jax.value_and_grad(exact_price)(MODEL)
    results = {"price": (price, exact)} | {f"slope in {n}": (slopes[n], exact_slopes[n]) for n in MODEL}
    for name, (drawn, wanted) in results.items():
        print(f"{name}: {drawn:.4f} (exact {wanted:.4f})")
    return results


if __name__ == "__main__":
    main()
