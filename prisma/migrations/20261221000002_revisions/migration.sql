-- Nodes cache an application's endpoints and secrets under application.revision + project.revision, and the
-- statements that accept and claim compare that sum. Triggers raise it, so no write can forget to.

CREATE FUNCTION raise_own_revision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.revision := OLD.revision + 1;
  RETURN NEW;
END $$;

CREATE FUNCTION raise_project_revision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE project SET revision = revision + 1 WHERE id = coalesce(NEW.project_id, OLD.project_id);
  RETURN NULL;
END $$;

CREATE FUNCTION raise_application_revision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE application SET revision = revision + 1 WHERE id = coalesce(NEW.application_id, OLD.application_id);
  RETURN NULL;
END $$;

CREATE FUNCTION raise_secret_owner_revision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE application SET revision = revision + 1
  WHERE id = (SELECT application_id FROM secret WHERE id = coalesce(NEW.secret_id, OLD.secret_id));
  RETURN NULL;
END $$;

CREATE TRIGGER revision BEFORE UPDATE ON project FOR EACH ROW EXECUTE FUNCTION raise_own_revision();
CREATE TRIGGER revision BEFORE UPDATE ON application FOR EACH ROW EXECUTE FUNCTION raise_own_revision();
CREATE TRIGGER revision AFTER INSERT OR UPDATE OR DELETE ON format FOR EACH ROW EXECUTE FUNCTION raise_project_revision();
CREATE TRIGGER revision AFTER INSERT OR UPDATE OR DELETE ON event_type FOR EACH ROW EXECUTE FUNCTION raise_project_revision();
CREATE TRIGGER revision AFTER INSERT OR UPDATE ON endpoint FOR EACH ROW EXECUTE FUNCTION raise_application_revision();
CREATE TRIGGER revision AFTER DELETE ON secret FOR EACH ROW EXECUTE FUNCTION raise_application_revision();
CREATE TRIGGER revision AFTER INSERT OR UPDATE OR DELETE ON secret_version FOR EACH ROW EXECUTE FUNCTION raise_secret_owner_revision();
