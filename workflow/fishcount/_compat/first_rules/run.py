"""What the first release's rules ask of a `Run`."""

import os
import sys
from abc import ABC, abstractmethod
from functools import cached_property
from pathlib import Path

from fishcount._compat.first_rules.cleaning import is_spelled_out
from fishcount._compat.first_rules.command import pack
from fishcount._compat.first_rules.stamps import index_is_intact, index_stamp, stamp_token
from fishcount.core.files import digest
from fishcount.pipeline.cache import keys, receipts
from fishcount.pipeline.cache.status import Listing
from fishcount.pipeline.config import Config, downloads
from fishcount.pipeline.runner.workers import own_code
from fishcount.pipeline.store.layout import StudyPaths
from fishcount.study.settings import StudySettings


class ShellRun(ABC):
    config: Config
    studies: dict[str, StudySettings]
    is_cluster_job: bool

    @property
    @abstractmethod
    def listing(self) -> Listing: ...

    def _tell_shells_which_code_to_run(self) -> None:
        os.environ |= {"FISHCOUNT_PYTHON": sys.executable, **own_code()}

    @cached_property
    def tokens(self) -> dict[str, str]:
        """For each study, the token of the clean step's stamp. A new token reruns that step."""
        tokens = {}
        for name in self.studies:
            paths, fingerprint = StudyPaths(name), self.listing[name]["fingerprint"] or ""
            intact = receipts.is_intact(paths, fingerprint) and is_spelled_out(paths)
            tokens[name] = stamp_token(paths.stamp(fingerprint), fingerprint, intact)
        return tokens

    @cached_property
    def index_token(self) -> str:
        if self.is_cluster_job:
            return "unused"
        key = digest(self.listing, keys.shared_code())
        return stamp_token(index_stamp(key), key, index_is_intact(key))

    def stamps(self) -> list[Path]:
        if self.is_cluster_job:
            return []
        return [StudyPaths(name).stamp(token) for name, token in self.tokens.items()]

    def reports(self) -> list[Path]:
        return [StudyPaths(name).report for name in self.studies]

    def packed_settings(self, study: str) -> str:
        return pack(self.studies[study].model_dump(mode="json"))

    def packed_listing(self) -> str:
        return pack(self.listing)

    def packed_downloads(self) -> str:
        return pack({"files": downloads(self.config), "mirror": self.config.mirror})
