from .fit import Fit
from .records import Verdict


def verdict(fit: Fit) -> Verdict:
    noise = fit.task.noise
    return Verdict(
        fits=fit.residual <= 1.15 * max(noise, 0.005), residual=fit.residual, noise=noise
    )


def fits(fit: Fit) -> bool:
    return verdict(fit).fits
