using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Documents;

internal sealed class PipelineApi(MetadataStore metadata)
{
    public void Map(Router routes)
    {
        routes.Map("PUT", "/_ingest/pipeline/{name}", Put);
        routes.Map("GET", "/_ingest/pipeline /_ingest/pipeline/{name}", Get);
        routes.Map("DELETE", "/_ingest/pipeline/{name}", Delete);
    }

    private Reply Put(StoreRequest request)
    {
        var pipeline = request.RequiredJson();
        IngestPipeline.Check(pipeline);
        metadata.Update(state => DefinitionKind.Pipeline.Put(state, request["name"], pipeline));
        return Reply.Acknowledged;
    }

    private Reply Get(StoreRequest request)
    {
        var found = DefinitionKind.Pipeline.List(metadata.State, request.Parameter("name"));
        return Reply.Of(found.ToJsonObject(entry => entry.Name, entry => entry.Body.Copy()), found.Count == 0 ? 404 : 200);
    }

    private Reply Delete(StoreRequest request)
    {
        metadata.Update(state => DefinitionKind.Pipeline.Delete(state, request["name"]));
        return Reply.Acknowledged;
    }
}
