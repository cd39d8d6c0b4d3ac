-- An index that named the status would be touched by every success. This column changes only for the few that never arrive.
ALTER TABLE "delivery" ADD COLUMN "given_up" BOOLEAN NOT NULL GENERATED ALWAYS AS (status IN (2, 4)) STORED;
CREATE INDEX "delivery_given_up_idx" ON "delivery"("endpoint_id", "message_id") WHERE given_up;

-- Partial, so that a message with no channel or tag pays nothing.
CREATE INDEX "message_channels_idx" ON "message" USING GIN ("channels") WHERE channels IS NOT NULL;
CREATE INDEX "message_tags_idx" ON "message" USING GIN ("tags") WHERE tags IS NOT NULL;
