"""The campaigns in the catalog. They are few and small, so all are held in memory too."""

from collections.abc import Iterator

from wavebasin.model.campaign import StoredCampaign
from wavebasin.model.errors import NotFoundError
from wavebasin.model.run import Run
from wavebasin.store.catalog import Catalog

_PUT = "INSERT INTO campaigns VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET json = ?2"


class CampaignStore:
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        found = catalog.rows("SELECT json FROM campaigns ORDER BY rowid", model=StoredCampaign)
        self._by_id = {campaign.id: campaign for campaign in found}

    def __iter__(self) -> Iterator[StoredCampaign]:
        """Newest first."""
        return reversed(list(self._by_id.values()))

    def get(self, campaign_id: str) -> StoredCampaign:
        if campaign := self._by_id.get(campaign_id):
            return campaign
        raise NotFoundError(f"There is no campaign {campaign_id:.100}. GET /campaigns lists them.")

    def run(self, run_id: str) -> Run | None:
        """A run without its data for plots: a campaign's page reads all its runs each second."""
        if self._catalog.error:  # the newest state of a run then waits in memory
            return self._catalog.run(run_id)
        found = self._catalog.rows("SELECT brief FROM runs WHERE id = ?", run_id, model=Run)
        return found[0] if found else None

    def put(self, campaign: StoredCampaign) -> StoredCampaign:
        self._by_id[campaign.id] = campaign
        self._catalog.keep(("campaign", campaign.id), _PUT, campaign.id, campaign.model_dump_json())
        return campaign

    def delete(self, campaign_id: str) -> None:
        del self._by_id[campaign_id]
        sql = "DELETE FROM campaigns WHERE id = ?"
        self._catalog.keep(("campaign", campaign_id), sql, campaign_id)
