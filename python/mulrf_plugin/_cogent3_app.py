"""The cogent3 app. cogent3 reads its type hints at run time, so they must be real ones."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any, Concatenate, ParamSpec

from cogent3.core.tree import PhyloNode
from scinexus.composable import NotCompleted, define_app

from ._api import functions
from ._errors import InputError

Keywords = ParamSpec("Keywords")


def _with_keywords_of(
    function: Callable[Concatenate[Any, Keywords], object],
) -> Callable[[Callable[..., None]], Callable[Concatenate[Any, Keywords], None]]:
    """Gives a method the function's keywords, with their types and defaults, for editors and `app_help`."""

    def declare(method: Callable[..., None]) -> Callable[..., None]:
        _, *keywords = signature(function, eval_str=True).parameters.values()
        instance = Parameter("self", Parameter.POSITIONAL_OR_KEYWORD)
        vars(method)["__signature__"] = signature(method).replace(parameters=[instance, *keywords])
        return method

    return declare


@define_app
class mulrf_supertree:
    """Infer a species tree from multi-copy gene trees, by least Robinson-Foulds distance."""

    @_with_keywords_of(functions.mulrf_supertree)
    def __init__(self, **options: Any) -> None:
        """Takes the options of `mulrf_plugin.mulrf_supertree`, such as `seed` or `species`."""
        self._options = options

    def main(self, gene_trees: list[Any] | tuple[Any, ...]) -> PhyloNode:
        """The species tree, with supports on its nodes and the score in `params`."""
        # The results of `as_completed` come wrapped in proxies.
        trees = [getattr(tree, "obj", tree) for tree in gene_trees]
        failed = [(n, tree) for n, tree in enumerate(trees, 1) if isinstance(tree, NotCompleted)]
        if failed:
            raise InputError(
                f"{len(failed)} of {len(trees)} gene trees failed in an earlier step, the first being "
                f"tree {failed[0][0]} ({failed[0][1].message}); leave them out to go on without them"
            )
        result = functions.mulrf_supertree(trees, **self._options)
        tree: PhyloNode = result._build("cogent3")
        tree.params["mulrf_score"] = result.score
        return tree
