"""Laws built from other laws."""

from jaxinv.combinators.censored import Censored
from jaxinv.combinators.mapped import Affine, Transformed
from jaxinv.combinators.mixture import Mixture
from jaxinv.combinators.order_statistic import OrderStatistic
from jaxinv.combinators.truncated import Truncated
from jaxinv.combinators.zero_inflated import ZeroInflated

__all__ = ["Affine", "Mixture", "OrderStatistic", "Transformed", "Truncated"]
__all__ += ["Censored", "ZeroInflated"]
