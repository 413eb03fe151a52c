using System.Text.Json.Nodes;
using Flint.OpenSearch.Mappings;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;

namespace Flint.Tests.OpenSearch;

public sealed class IndexMappingsTests
{
    [Theory]
    [InlineData("f TINYINT", null, "{'f':{'type':'byte'}}")]
    [InlineData("f DECIMAL(9,2)", null, "{'f':{'type':'double'}}")]
    [InlineData("f ARRAY<ARRAY<BIGINT>>", null, "{'f':{'type':'long'}}")]
    [InlineData("f VARCHAR(9)", null, "{'f':{'type':'keyword'}}")]
    [InlineData("f BINARY", null, "{'f':{'type':'binary','doc_values':true}}")]
    [InlineData("f DATE", null, "{'f':{'type':'date','format':'strict_date'}}")]
    [InlineData("f TIMESTAMP", null, "{'f':{'type':'date','format':'strict_date_optional_time_nanos'}}")]
    [InlineData("f MAP<STRING, INT>", null, "{'f':{'type':'flat_object'}}")]
    [InlineData("`a.b` INT, a STRUCT<c: FLOAT>", null, "{'a':{'properties':{'b':{'type':'integer'},'c':{'type':'float'}}}}")]
    [InlineData("f STRING", "{'f':{'index':false}}", "{'f':{'type':'keyword','index':false}}")]
    [InlineData("f DATE", "{'f':{'type':'keyword'}}", "{'f':{'type':'keyword'}}")]
    [InlineData("`a.b` STRING", "{'b':{'type':'ip'}}", "{'a':{'properties':{'b':{'type':'ip'}}}}")]
    [InlineData("a STRUCT<b: STRING>", "{'a':{'properties':{'b':{'type':'ip'}}}}", "{'a':{'properties':{'b':{'type':'ip'}}}}")]
    [InlineData("f MAP<STRING, INT>", "{'f':{'dynamic':true}}", "{'f':{'dynamic':true}}")]
    public void Columns_become_fields(string columns, string? overrides, string expected)
    {
        var option = overrides is null ? null : $"{{'properties':{overrides}}}".Replace('\'', '"');

        var fields = IndexMappings.For(SqlParser.ParseColumns(columns), option)["properties"];

        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(expected.Replace('\'', '"')), fields), fields!.ToJsonString());
    }

    [Theory]
    [InlineData("_id STRING", null, "keeps that name for itself")]
    [InlineData("a INT, `a.b` INT", null, "both a value and an object")]
    [InlineData("`a.b` INT, a INT", null, "the same field")]
    [InlineData("`a..b` INT", null, "one of the steps is blank")]
    [InlineData("a INT", "two shards", "not a JSON object")]
    [InlineData("a INT", "{'a':1,'a':2}", "not a JSON object")]
    [InlineData("a INT", "{'properties':{'b':{'index':false}}}", "'b' is not a column")]
    [InlineData("a INT", "{'properties':{'a':'text'}}", "'a' must be an object")]
    [InlineData("a INT", "{'_meta':{}}", "'_meta'")]
    public void What_OpenSearch_cannot_hold_is_refused(string columns, string? option, string reason)
    {
        var fault = Assert.Throws<FlintException>(
            () => IndexMappings.For(SqlParser.ParseColumns(columns), option?.Replace('\'', '"')));

        Assert.Contains(reason, fault.Message);
    }
}
