"""`BansalJiang`: SciPy's engine contract for every kind of points."""

import inspect
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.stats import qmc

from .._core.arguments import check_integer, check_workers, draw_entropy, root_key
from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats, Integer, Seed
from .._core.warnings import BalanceWarning, warn
from .._designs import reorder_columns
from .constants import MAX_DRAW_VALUES, MAXDIM
from .integers import integer_range, to_integers
from .kinds import Reader, choose_kind
from .locks import ForkSafeLock
from .options import EngineMethod, Options, check_options
from .pickling import Snapshot, pack, resume_generator, unpack

# SciPy 1.15 renamed `seed` to `rng`.
_BASE_SEED_NAME = (
    "rng" if "rng" in inspect.signature(qmc.QMCEngine.__init__).parameters else "seed"
)


class BansalJiang(qmc.QMCEngine):
    """Engine for Bansal-Jiang quasi-Monte Carlo points.

    Every point is uniform on the unit cube, so averages are unbiased. The engine can
    stand in for `scipy.stats.qmc.Sobol` and `scipy.stats.qmc.LatinHypercube`.

    - If you know how many points you need, use ``method="latin"`` and draw them at
      once. That has the lowest error. For many sets of one size, such as 100 draws
      for each person of a panel, add ``set_size=100``: pieces of one large hypercube
      are no better than random.
    - The default is an open-ended sequence: Sobol's points, under a scramble that is
      chosen to lower the error, and with tails that are halved to cancel.
    - With `set_size` alone, random points are halved again and again as in [1]_, and a
      vector-balancing walk keeps the two halves alike.

    Parameters
    ----------
    d : int
        Dimension of the points, from 0 to ``MAXDIM`` (21,201).
    set_size : int, optional
        Serve sets of this size one after another, however the draws are split. With
        ``method="latin"`` they are Latin hypercubes, each randomised anew. Otherwise a
        pool of ``n**2`` independent uniform points is partitioned into ``n`` sets of
        ``n = set_size``, at most 4,096, and then a new pool is drawn.
    method : {"tuned", "latin", "paper"}, optional
        "tuned", the default, gives the sequence or, with `set_size`, pools that are
        balanced for smooth functions.
        "latin" makes each draw a new Latin hypercube of the size asked for,
        up to ``2**24`` points and ``2**27`` values.
        "paper" needs `set_size`, and balances randomly shifted dyadic boxes by the
        walk alone. It departs from the text of [1]_ in small ways, and its proved
        bound is a logarithm weaker. It gains little beyond a few dimensions without
        `axis_weights`.
    axis_weights : array_like of shape (d,), optional
        The relative importance of each coordinate. A weight of 0 leaves that
        coordinate out of the balancing. They do little for the default sequence if
        the coordinates are already in order.
    progress : bool, optional
        Show a progress bar on long draws. Needs the ``progress`` extra.
    scramble : bool, optional
        If False, the stream is one fixed stream, whatever the seed. With
        ``method="latin"`` the points are centred in their strata and, unless
        `set_size` is given, the seed still picks the set, as in ``LatinHypercube``.
    bits : int, optional
        At most ``2**bits`` points can be drawn. The default is 30 and the most is
        64. It does not change the points.
    optimization : {None, "random-cd", "lloyd"}, optional
        Post-processing of each draw, after which averages are biased. "random-cd"
        reorders the values within columns to lower the centred discrepancy, by the
        search of `uniform_design`. "lloyd" is SciPy's.
    rng : int, Generator, RandomState or other seed, optional
        Anything that `numpy.random.default_rng` takes, or a ``RandomState``. A
        generator is advanced, so engines built from the same one differ.
    seed : optional
        Another name for `rng`. Give one at most.

    See Also
    --------
    uniform_design : Search for the points with the lowest discrepancy.
    thin : Choose a balanced subset of samples that you already have.

    Notes
    -----
    The points do not depend on ``workers`` or on the CPU. Nor do they depend on how the
    draws are split, except with `optimization`, or with ``method="latin"`` and no
    `set_size`. They are fixed within a release of bjqmc, and may improve in the next.
    All values are strictly between 0 and 1.

    Only with ``method="latin"`` are the estimates of successive sets uncorrelated.
    Otherwise an error bar takes several engines, as in `scipy.integrate.qmc_quad`.

    ``method="latin"`` builds its sets by halvings. From 256 points the first
    coordinates are a folded lattice or, at a power of two, the default's points, and
    in large sets most or all are. At every size, the outer strata cancel one another
    under an inverse CDF. Far quantiles and rare failures gain nothing over Sobol'.

    The ``sample`` method of SciPy's distributions builds new engines, without `method`
    and `set_size`. Use ``distribution.icdf(engine.random(n))`` instead.

    The default sequence uses the direction numbers of [2]_.

    References
    ----------
    .. [1] J. Chen, A. V. Jha and H. Jiang, "A Simpler Analysis of the Bansal-Jiang
       Quasi-Monte Carlo Algorithm via Haar Wavelets".
    .. [2] S. Joe and F. Y. Kuo, "Constructing Sobol sequences with better
       two-dimensional projections", SIAM J. Sci. Comput. 30, 2635-2654, 2008.

    Examples
    --------
    >>> from bjqmc import BansalJiang
    >>> x = BansalJiang(3, rng=0).random(1000)
    >>> x.shape
    (1000, 3)
    >>> print(round(8 * x.prod(axis=1).mean(), 1))  # the integral is 1/8
    1.0

    A Latin hypercube has one point in each tenth of each axis:

    >>> x = BansalJiang(3, method="latin", rng=0).random(10)
    >>> sorted((10 * x[:, 0]).astype(int).tolist())
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

    Normal draws for 20 people, each with a hypercube of 100 points:

    >>> from scipy.stats import norm
    >>> engine = BansalJiang(5, method="latin", set_size=100, rng=0)
    >>> draws = norm.ppf(engine.random(20 * 100)).reshape(20, 100, 5)

    The 16 sets of one pool:

    >>> sets = BansalJiang(2, set_size=16, rng=0).random(256).reshape(16, 16, 2)
    """

    __module__ = "bjqmc._engine"  # the name that stored pickles hold

    MAXDIM: ClassVar[int] = MAXDIM
    num_generated: int
    rng: Any  # a Generator; NumPy's types hide its seed sequence's attributes

    def __init__(
        self,
        d: Integer,
        *,
        set_size: "Integer | None" = None,
        method: EngineMethod = "tuned",
        axis_weights: ArrayLike | None = None,
        progress: bool = False,
        scramble: bool = True,
        bits: "Integer | None" = None,
        optimization: Literal["random-cd", "lloyd"] | None = None,
        rng: Seed = None,
        seed: Seed = None,
    ) -> None:
        if rng is not None and seed is not None:
            raise TypeError("Got both `rng` and `seed`, two names of one argument.")
        options = check_options(
            d, set_size, method, axis_weights, progress, scramble, bits, optimization
        )
        entropy = draw_entropy(rng) if seed is None else draw_entropy(seed, "seed")
        self._set_up(options, entropy)

    def _set_up(self, options: Options, entropy: int) -> None:
        """Set every attribute from checked options."""
        foreign = set(vars(self))
        self._kind = choose_kind(options)
        arguments: dict[str, Any] = {_BASE_SEED_NAME: np.random.default_rng(entropy)}
        if options["optimization"] is not None:
            arguments["optimization"] = options["optimization"]
        super().__init__(options["d"], **arguments)
        self.scramble: bool = options["scramble"]
        self.bits: int = options["bits"]
        self.maxn: int = 2**self.bits
        # For `qmc_quad` alone. Going round any descriptor, this cannot fail if SciPy
        # gives the name another use.
        self.__dict__["_init_quad"] = {**options, "scramble": True}
        self._options = options
        self._entropy = entropy
        self._key = root_key(entropy if self._kind.uses_seed else 0)
        self._reader: Reader | None = None
        self._lock = ForkSafeLock()
        # Any other attribute is a subclass's or the user's, and is pickled as it is.
        self._own_attributes = {*vars(self), "_own_attributes"} - foreign

    @property
    def _optimization(self) -> str | None:
        """What `scipy.stats` reads just before it builds engines like this one.

        It passes on only this and `scramble`, so those engines are the default's.
        """
        if self._options["method"] != "tuned" or self._options["set_size"]:
            warn(
                "SciPy's `sample` builds a new engine for each column, without "
                "`method` and `set_size`, so these points are the default sequence's. "
                "To keep your options, call `distribution.icdf(engine.random(n))`.",
                BalanceWarning,
            )
        return self._options["optimization"]

    @_optimization.setter
    def _optimization(self, name: str | None) -> None:
        """Let SciPy's constructor set it. The options hold it already."""

    def _check_reach(self, n: int) -> None:
        """Refuse a draw of `n` points that passes a limit."""
        total = self.num_generated + n
        self._kind.check_draw(n)
        if n * self.d > MAX_DRAW_VALUES:
            raise ValueError(
                f"`n={n}` points in {self.d} dimensions are {n * self.d:,} values, and "
                f"one draw is limited to {MAX_DRAW_VALUES:,}. Draw fewer at a time."
            )
        if total > self.maxn:
            raise ValueError(
                f"At most 2**{self.bits}={self.maxn} points can be generated, but "
                f"{self.num_generated} so far and `n={n}` make {total}. Call `reset()`"
                + (", or consider increasing `bits`." if self.bits < 64 else ".")
            )

    def _random(self, n: Integer = 1, *, workers: Integer = 1) -> Floats:
        """Return the next points without moving on."""
        if n:
            self._check_reach(int(n))
        sample = np.empty((n, self.d))
        if sample.size:
            # A reader that is stopped half-way is lost, and is made again if needed.
            reader = self._reader or self._kind.open(self._key)
            self._reader = None
            with Job(int(workers), self._options["progress"]) as job:
                reader.read(self.num_generated, sample, job)
            self._reader = reader
        return sample

    def _optimize(self, sample: Floats, workers: int) -> Floats:
        if str(self._options["optimization"]).lower() == "random-cd":
            key = derive_key(self._key, self.num_generated)
            with Job(workers, self._options["progress"]) as job:
                return reorder_columns(sample, key, job)
        rng = np.random.default_rng([self._key, self.num_generated])
        return np.asarray(self.optimization_method(sample, rng=rng))

    def random(self, n: Integer = 1, *, workers: Integer = 1) -> Floats:
        """Draw the next `n` points.

        Parameters
        ----------
        n : int, optional
            Number of points. It need not be a power of two.
        workers : int, optional
            Number of threads, or -1 for all cores. It never changes the result.

        Returns
        -------
        sample : ndarray of shape (n, d)
            A new array of values strictly between 0 and 1.

        Examples
        --------
        >>> from bjqmc import BansalJiang
        >>> BansalJiang(4, rng=0).random(100, workers=2).shape
        (100, 4)
        """
        n, workers = check_integer(n, "n", 0), check_workers(workers)
        with self._lock.held:
            sample = self._random(n, workers=workers)
            if self._options["optimization"] is not None and sample.size:
                sample = self._optimize(sample, workers)
            self.num_generated += n
        return sample

    def random_base2(self, m: Integer) -> Floats:
        """Draw ``2**m`` points.

        In the default sequence they must bring the total to a power of two. With
        `set_size` a whole number of sets will do too. Otherwise each draw of
        ``method="latin"`` is a set of its own, and any total will do.

        Parameters
        ----------
        m : int
            Base-2 logarithm of the number of points.

        Returns
        -------
        sample : ndarray of shape (2**m, d)
            The points.

        Examples
        --------
        >>> from bjqmc import BansalJiang
        >>> BansalJiang(2, rng=0).random_base2(5).shape
        (32, 2)
        """
        if (m := check_integer(m, "m", 0)) > 64:
            raise ValueError(f"`m` must be at most 64, not {m}.")
        with self._lock.held:
            total = self.num_generated + 2**m
            if total & (total - 1) and not self._kind.ends_a_set(total):
                raise ValueError(
                    "The balance properties of the points require the total to be a "
                    f"power of 2, but {self.num_generated} so far and 2**{m} for "
                    f"`m={m}` make {total}. Use `random` for any number of points."
                )
            return self.random(2**m)

    def integers(
        self,
        l_bounds: ArrayLike,
        *,
        u_bounds: ArrayLike | None = None,
        n: Integer = 1,
        endpoint: bool = False,
        workers: Integer = 1,
    ) -> NDArray[np.int64]:
        """Draw `n` points with integer coordinates.

        Parameters
        ----------
        l_bounds : int or array_like of ints
            The lowest values or, without `u_bounds`, the upper bounds of ranges
            that start at 0.
        u_bounds : int or array_like of ints, optional
            The upper bounds.
        n : int, optional
            Number of points.
        endpoint : bool, optional
            Whether the upper bounds can be drawn. By default they cannot.
        workers : int, optional
            Number of threads, or -1 for all cores.

        Returns
        -------
        sample : ndarray of shape (n, d)
            The points.

        Examples
        --------
        >>> from bjqmc import BansalJiang
        >>> sorted(BansalJiang(1, rng=0).integers(4, n=4).ravel().tolist())
        [0, 1, 2, 3]
        """
        if u_bounds is None:
            l_bounds, u_bounds = 0, l_bounds
        lowest, highest = integer_range(l_bounds, u_bounds, self.d, bool(endpoint))
        return to_integers(self.random(n, workers=workers), lowest, highest)

    def reset(self) -> Self:
        """Go back to the start of the stream.

        Returns
        -------
        engine : BansalJiang
            This engine.

        Examples
        --------
        >>> from bjqmc import BansalJiang
        >>> engine = BansalJiang(2)
        >>> first = engine.random(8)
        >>> bool((engine.reset().random(8) == first).all())
        True
        """
        with self._lock.held:
            super().reset()
        return self

    def fast_forward(self, n: Integer) -> Self:
        """Skip `n` points.

        This returns at once. In the default sequence a point costs the same at any
        position, so workers can each skip to their own slice of one stream.

        Parameters
        ----------
        n : int
            Number of points to skip.

        Returns
        -------
        engine : BansalJiang
            This engine.

        Examples
        --------
        >>> from bjqmc import BansalJiang
        >>> BansalJiang(2).fast_forward(5).num_generated
        5
        """
        n = check_integer(n, "n", 0)
        with self._lock.held:
            self.num_generated += n
        return self

    def __getstate__(self) -> dict[str, Any]:
        with self._lock.held:
            snapshot = Snapshot(
                self._options,
                self._entropy,
                self.num_generated,
                self.rng.bit_generator.seed_seq.n_children_spawned,
                self.rng.bit_generator.state,
                {k: v for k, v in vars(self).items() if k not in self._own_attributes},
            )
        return pack(snapshot)

    def __setstate__(self, state: dict[str, Any]) -> None:
        snapshot = unpack(state)
        self._set_up(snapshot.options, snapshot.entropy)
        self.num_generated = snapshot.position
        self.rng = resume_generator(self.rng, snapshot)
        self.__dict__.update(snapshot.attributes)
