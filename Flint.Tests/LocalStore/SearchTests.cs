using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using FsCheck.Xunit;
using static Flint.Tests.LocalStore.StoreHarness;

namespace Flint.Tests.LocalStore;

public sealed class SearchTests
{
    private const string Mappings = """
        {'mappings':{'properties':{
          'n':{'type':'long'}, 'k':{'type':'keyword'}, 't':{'type':'text'}, 'flat':{'type':'flat_object'},
          'at':{'type':'date','format':'dd/MMM/yyyy:HH:mm:ss Z'},
          'orders':{'type':'nested','properties':{'items':{'type':'nested','properties':{'n':{'type':'long'}}}}}}}}
        """;

    [Theory]
    [InlineData("{'terms':{'k':['','x']}}", "a b")]
    [InlineData("{'terms':{'n':[1.5,-2]}}", "b")]
    [InlineData("{'range':{'k':{'gt':''}}}", "b")]
    [InlineData("{'range':{'n':{'gt':-2.5,'lt':1}}}", "b")]
    [InlineData("{'range':{'n':{'gt':9223372036854775807}}}", "")]
    [InlineData("{'range':{'n':{'from':null,'to':1,'include_upper':false}}}", "b")]
    [InlineData("{'range':{'at':{'gte':'2024-05-01T08:00:00Z','format':'strict_date_time_no_millis'}}}", "a")]
    [InlineData("{'match_phrase':{'t':'red fox'}}", "a")]
    [InlineData("{'match_phrase':{'t':'!'}}", "")]
    [InlineData("{'match':{'t':{'query':'fox red','operator':'and'}}}", "a b")]
    [InlineData("{'exists':{'field':'flat.x'}}", "a")]
    [InlineData("{'term':{'flat':'1'}}", "a b")]
    [InlineData("{'bool':{'should':[{'term':{'n':1}},{'term':{'k':''}},{'term':{'k':'x'}}],'minimum_should_match':2}}", "a")]
    [InlineData("{'nested':{'path':'orders.items','query':{'term':{'orders.items.n':2}}}}", "b")]
    [InlineData("{'nested':{'path':'orders','query':{'nested':{'path':'orders.items','query':{'match_all':{}}}}}}", "a b")]
    [InlineData("{'query_string':{'query':'n:>=0'}}", "a")]
    [InlineData("{'query_string':{'query':'NOT k:x'}}", "a c")]
    [InlineData("{'query_string':{'query':'t:Fo* AND n:[* TO 0]'}}", "b")]
    [InlineData("{'query_string':{'query':'*'}}", "a b c")]
    public async Task A_query_selects_its_documents(string query, string ids)
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs", Mappings);
        await store.BulkAsync(
            "logs",
            Put("a", 1, "{'n':1,'k':'','t':'Red fox','flat':{'x':1},'at':'01/May/2024:10:00:00 +0200'," +
                "'orders':{'items':{'n':1}}}"),
            Put("b", 1, "{'n':-2,'k':'x','t':['red','fox'],'flat':{'xy':1},'orders':[{},{'items':[{'n':2},{'n':3}]}]}"),
            Put("c", 1),
            Delete("d", 1));
        await store.SendAsync("POST /logs/_refresh");

        Assert.Equal(ids, string.Join(' ', await store.SearchAsync("logs", $"{{'query':{query},'sort':['_id']}}")));
    }

    [Property(Replay = "1,3", MaxTest = 25)]
    public async Task Sliced_scrolls_give_each_document_once(byte documents, byte shards, byte slices, bool sorted)
    {
        var max = 2 + (slices % 5);
        string[] ids = [.. Enumerable.Range(0, documents + 1).Select(number => $"d{number:000}")];
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs", $"{{'settings':{{'number_of_shards':{1 + (shards % 4)}}}}}");
        await store.BulkAsync("logs", ids.Select((id, position) => Put(id, 1, $"{{'n':{position % 3}}}")));
        await store.SendAsync("POST /logs/_refresh");
        var read = new List<string>();

        for (var slice = 0; slice < max; slice++)
        {
            var search = $"{{'size':7,'sort':[{(sorted ? "{'n':'desc'}" : "")}],'slice':{{'id':{slice},'max':{max}}}}}";
            var page = await store.SendAsync("POST /logs/_search?scroll=1m", search);
            while (page["hits"]["hits"] is JsonArray { Count: > 0 } hits)
            {
                read.AddRange(hits.Select(hit => (string)hit["_id"]));
                page = await store.SendAsync("POST /_search/scroll", $"{{'scroll_id':'{page["_scroll_id"]}'}}");
            }
        }

        Assert.Equal(ids, read.Order());
    }

    [Property(Replay = "1,3")]
    public void Terms_are_ordered_as_their_numbers(long first, long second)
    {
        static int Order(string one, string other) => Math.Sign(string.CompareOrdinal(one, other));

        Assert.Equal(first.CompareTo(second), Order(SortableTerms.Of(first), SortableTerms.Of(second)));
        Assert.Equal(first.CompareTo(second), Order(SortableTerms.Of(first / 7.0), SortableTerms.Of(second / 7.0)));
    }

    [Property(Replay = "1,3")]
    public void Dates_are_read_and_printed_as_the_runtime_does(DateTime time)
    {
        var format = DateFormat.Of(DateFormat.Default);
        var text = time.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'");
        var nanoseconds = (Int128)DateTimeOffset.Parse(text).ToUnixTimeMilliseconds() * 1_000_000;

        Assert.Equal(nanoseconds, format.Parse(text, roundUp: false));
        Assert.Equal(text, format.Print(nanoseconds));
    }
}
