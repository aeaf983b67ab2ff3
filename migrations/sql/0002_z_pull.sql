-- A pull with nothing new finds that out without a pass over the files or the stations.
CREATE INDEX ix_source_file_not_loaded ON crecida_store.source_file (source_id)
    WHERE status <> 'loaded';
CREATE INDEX ix_station_outdated ON crecida_store.station (key) WHERE outdated;
CREATE INDEX ix_station_review ON crecida_store.station (review_on) WHERE review_on IS NOT NULL;
