"""The output of the clustering stage."""

from dataclasses import dataclass

from fairsumm_lib.tables.output import Output
from fairsumm_lib.tables.table import Table, numbers


class ClusterMembers(Table):
    """One row for each row of `Posts`."""

    cluster = numbers()


@dataclass(frozen=True)
class Clusters(Output):
    # Without shards if the method uses no clusters.
    members: ClusterMembers
