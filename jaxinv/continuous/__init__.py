"""Continuous families."""

from jaxinv.continuous.beta import Beta, BetaPrime, F
from jaxinv.continuous.bounded import Triangular, Uniform
from jaxinv.continuous.chi import Chi, Maxwell, Nakagami
from jaxinv.continuous.exponential import Exponential, Gompertz, Rayleigh, Weibull
from jaxinv.continuous.extreme_value import GeneralizedExtremeValue, GeneralizedPareto, Gumbel
from jaxinv.continuous.gamma import Chi2, Gamma, InverseGamma, LogGamma
from jaxinv.continuous.generalized_normal import GeneralizedNormal
from jaxinv.continuous.inverse_gaussian import InverseGaussian
from jaxinv.continuous.normal import HalfNormal, Levy, LogNormal, Normal
from jaxinv.continuous.power import Kumaraswamy, LogUniform, Pareto, PowerLaw
from jaxinv.continuous.student_t import StudentT
from jaxinv.continuous.symmetric import Cauchy, HalfCauchy, Laplace, Logistic
from jaxinv.continuous.von_mises import VonMises

__all__ = ["Beta", "BetaPrime", "F"]
__all__ += ["Triangular", "Uniform"]
__all__ += ["Chi", "Maxwell", "Nakagami"]
__all__ += ["Exponential", "Gompertz", "Rayleigh", "Weibull"]
__all__ += ["GeneralizedExtremeValue", "GeneralizedPareto", "Gumbel"]
__all__ += ["Chi2", "Gamma", "InverseGamma", "LogGamma"]
__all__ += ["GeneralizedNormal"]
__all__ += ["InverseGaussian"]
__all__ += ["HalfNormal", "Levy", "LogNormal", "Normal"]
__all__ += ["Kumaraswamy", "LogUniform", "Pareto", "PowerLaw"]
__all__ += ["StudentT"]
__all__ += ["Cauchy", "HalfCauchy", "Laplace", "Logistic"]
__all__ += ["VonMises"]
