using Flint.Sql.Errors;
using Flint.Tests.Sql;

namespace Flint.Tests.Functions;

public sealed class FunctionTests
{
    [Theory]
    [InlineData("array(1, NULL) < array(1, 0), struct(NULL, 1) < struct(0, 0), greatest(array(1), array(2))", "[true,true,[2]]")]
    [InlineData("sort_array(array(array(1, 0), NULL, array(1, NULL), array(1)))", "[[null,[1],[1,null],[1,0]]]")]
    [InlineData("array_max(array(struct(1, 'a'), struct(2, NULL), NULL)).col1", "[2]")]
    [InlineData("array_insert(array(1, 2), 2, 9), array_insert(array(1, 2), 4, 9)", "[[1,9,2],[1,2,null,9]]")]
    [InlineData("array_insert(array(1, 2), -1, 9), array_insert(array(1, 2), -4, 9)", "[[1,2,9],[9,null,1,2]]")]
    [InlineData("size(array_distinct(array(double('NaN'), double('NaN'), 1D)))", "[2]")]
    [InlineData("sequence(DATE '2024-03-31', DATE '2024-02-01', INTERVAL -1 MONTH)", "[['2024-03-31','2024-02-29']]")]
    [InlineData("map_zip_with(map('a', 1, 'b', 2), map('b', 3), (k, x, y) -> x + coalesce(y, 0))", "[{'a':1,'b':5}]")]
    [InlineData("zip_with(array(1), array('a'), (x, y) -> zip_with(array(x), array(y), (y, x) -> x || y))", "[[['a1']]]")]
    [InlineData("array_sort(array(2, NULL, 1), (a, b) -> nvl(a, 0) - nvl(b, 0))", "[[null,1,2]]")]
    [InlineData(
        "aggregate(a, x, (sum, e) -> sum + e * x) FROM VALUES (1, array(1, 2)), (2, array()), (3, NULL) t(x, a)",
        "[4] [2] [null]")]
    public void Collections_follow_Sparks_rules(string select, string expected) =>
        Assert.Equal(expected, Evaluation.Of(select));

    [Theory]
    [InlineData(
        "CAST(NULL AS STRUCT<a:BIGINT>).a, CAST(NULL AS MAP<STRING,DATE>)['a'], array(array('a'))[5][0]",
        "[null,null,null]")]
    [InlineData("a[-1], elt(0, a[0]) FROM VALUES (array('a')) t(a)", "[null,null]")]
    [InlineData("x || NULL, upper(x || NULL) FROM VALUES ('a') t(x)", "[null,null]")]
    [InlineData("str_to_map(NULL), from_json(NULL, 'a INT'), sequence(1, CAST(NULL AS INT))", "[null,null,null]")]
    [InlineData("aggregate(CAST(NULL AS ARRAY<INT>), 0, (a, x) -> a + x, a -> 5)", "[null]")]
    public void A_constant_NULL_keeps_its_type(string select, string expected) =>
        Assert.Equal(expected, Evaluation.Of(select));

    [Theory]
    [InlineData(
        @"replace(TIMESTAMP '2024-03-01 10:00:00.5' - DATE '2024-01-01', '\'', '')",
        "['INTERVAL 60 10:00:00.5 DAY TO SECOND']")]
    [InlineData("extract(MINUTE FROM INTERVAL 90 MINUTES), bigint(INTERVAL 1 HOUR / 4)", "[30,900]")]
    [InlineData(
        "DATE '2024-01-31' + make_interval(0, 1), DATE '2024-01-31' + make_interval(0, 0, 1, 1)",
        "['2024-02-29','2024-02-08']")]
    [InlineData(
        "string(timestamp(x)) FROM VALUES (1709251200000), (1709251200000000000) t(x)",
        "['+56134-01-06 00:00:00'] [null]")]
    [InlineData("string(to_timestamp('2024-07-01 10:00 EDT', 'yyyy-MM-dd HH:mm z'))", "['2024-07-01 14:00:00']")]
    [InlineData(
        "to_date(x, 'EEE, dd MMM yyyy') FROM VALUES ('Fri, 01 Mar 2024'), ('Sat, 01 Mar 2024') t(x)",
        "['2024-03-01'] [null]")]
    [InlineData("current_date(), unix_timestamp()", "['2024-03-01',1709294400]")]
    [InlineData(
        "CAST(' Today' AS DATE), DATE 'yesterday', to_date('epoch'), now() = TIMESTAMP 'now'",
        "['2024-03-01','2024-02-29','1970-01-01',true]")]
    [InlineData(
        "d = 'today', d < 'tomorrow', date(x) FROM VALUES (DATE '2024-03-01', 'today') t(d, x)", "[true,true,null]")]
    public void Times_and_intervals_follow_Sparks_rules(string select, string expected) =>
        Assert.Equal(expected, Evaluation.Of(select));

    [Theory]
    [InlineData("string(0.00000001), string(x) FROM VALUES (0.05) t(x)", "['1E-8','0.05']")]
    [InlineData("string(float(180938512)), string(float(5192826880))", "['1.80938512E8','5.1928269E9']")]
    [InlineData(
        "format_number(12345.678, '#,##0.00'), format_number(0.256D, '0.0%'), format_number(0D, '.##')",
        "['12,345.68','25.6%','.0']")]
    [InlineData("format_string('%(,.1f|%g|%#x|%c|%<d', -1234.56D, 0.00001D, 255, 65)", "['(1,234.6)|1.00000e-05|0xff|A|65']")]
    [InlineData("string(x * x), string(x + x) FROM VALUES (0.999999999) t(x)", "['0.999999998000000001','1.999999998']")]
    [InlineData("sin(double('inf')), acosh(0), atanh(2), pow(1, double('inf')), cot(0)", "['NaN','NaN','NaN','NaN','Infinity']")]
    [InlineData("format_number(1.2345678901234567e18, 0)", "['1,234,567,890,123,456,770']")]
    public void Numbers_print_as_in_Java(string select, string expected) =>
        Assert.Equal(expected, Evaluation.Of(select));

    [Theory]
    [InlineData(
        "to_number('$78.12', '$99.99'), to_number('12,454.8-', '99G999D9S'), to_number('<5>', '9PR')", "[78.12,-12454.8,-5]")]
    [InlineData(
        "try_to_number(x, '9,999.99') FROM VALUES ('1,234.5'), (' 7'), ('1234'), ('-1'), ('.125'), ('') t(x)",
        "[1234.50] [7.00] [null] [null] [null] [null]")]
    [InlineData("try_to_number('45', '000'), try_to_number('045', '000'), try_to_number('5', '$9')", "[null,45,null]")]
    [InlineData(
        "to_char(454, '000D00'), to_char(78.12, '$99.99'), to_char(-12454.8, '99G999D9S')",
        "['454.00','$78.12','12,454.8-']")]
    [InlineData(
        "to_char(x, 'S9,999.9') FROM VALUES (-5D), (1234.5D), (0.25D) t(x)", "['    -5.0'] ['+1,234.5'] ['+# ###.#']")]
    public void Numbers_are_read_and_printed_by_a_format(string select, string expected) =>
        Assert.Equal(expected, Evaluation.Of(select));

    [Theory]
    [InlineData("to_csv(struct(1.5, NULL, ' a ', timestamp(0)))", "['1.5,,a,1970-01-01T00:00:00.000Z']")]
    [InlineData("to_csv(struct(x, 1), map('quote', '|')) FROM VALUES ('a,b'), (''), (NULL) t(x)", "['|a,b|,1'] ['||,1'] [',1']")]
    [InlineData(@"from_csv(to_csv(struct(x)), 'a STRING').a = x FROM VALUES ('\u0022,\\') t(x)", "[true]")]
    [InlineData("string(unbase64('YQ')), string(unbase64('Y Q==')), string(unbase64('YWI='))", "['a','a','ab']")]
    [InlineData(
        "cidrmatch(x, '10.0.0.0/8') FROM VALUES ('10.1.2.3'), ('11.1.2.3'), ('10.1'), ('-') t(x)",
        "[true] [false] [null] [null]")]
    [InlineData("cidrmatch('::ffff:10.1.2.3', '10.0.0.0/8'), cidrmatch('::1', '0.0.0.0/0')", "[true,false]")]
    [InlineData("cidrmatch('2001:db8::1', '2001:db8::/32'), cidrmatch('192.0.2.1', '192.0.2.1')", "[true,true]")]
    [InlineData(@"from_csv('1,\u0022x,y\u0022,,4', 'a INT, b STRING, c STRING')", "[{'a':1,'b':'x,y','c':null}]")]
    [InlineData(
        "from_csv('x;01.03.2024', 'a INT, d DATE', map('sep', ';', 'dateFormat', 'dd.MM.yyyy'))",
        "[{'a':null,'d':'2024-03-01'}]")]
    [InlineData(@"schema_of_json('{\'b\':[1,2.5],\'@a\':null}')", "['STRUCT<`@a`: STRING, b: ARRAY<DOUBLE>>']")]
    [InlineData(
        @"from_json('{\'b\':\'SGk=\',\'n\':{\'x\':\'y\'}}', 'b BINARY, n STRUCT<x:INT>')",
        "[{'b':'SGk=','n':{'x':null}}]")]
    [InlineData(
        @"from_json('{\'a\':[1,\'x\'],\'m\':{\'k\':1,\'k\':2}}', 'a ARRAY<INT>, m MAP<STRING,INT>')",
        "[{'a':null,'m':{'k':2}}]")]
    [InlineData("get_json_object('[[1,2],[3]]', '$[*][*]'), get_json_object(repeat('[', 100000), '$')", "['[1,2,3]',null]")]
    [InlineData("try_url_decode('100%'), try_to_binary('zz'), decode(X'80', 'windows-1252') = '€'", "[null,null,true]")]
    [InlineData("soundex('Ashcraft'), decode(2, 1, 'a', 2, 'b', 'c'), hex(encode('a', 'UTF-16'))", "['A261','b','FEFF0061']")]
    [InlineData(@"lower('Ο\u0301Σ') = 'ο\u0301ς', lower('ΟΣ\u0301Ο') = 'οσ\u0301ο'", "[true,true]")]
    public void Log_formats_are_read(string select, string expected) =>
        Assert.Equal(expected, Evaluation.Of(select));

    [Theory]
    [InlineData("if(x = 0, 'a', split_part('a', ',', 0)), coalesce(x, raise_error('no')) FROM VALUES (0) t(x)", "['a',0]")]
    [InlineData("if(x = 0, 0, CASE WHEN url_decode('%') = 'a' THEN 1 END) FROM VALUES (0) t(x)", "[0]")]
    [InlineData("x <> 0 AND split_part('a', ',', x) = 'a' FROM VALUES (0), (1), (NULL) t(x)", "[false] [true] [null]")]
    [InlineData("x = 0 OR element_at(array(1), x) = 2 FROM VALUES (0), (1), (NULL) t(x)", "[true] [false] [null]")]
    [InlineData(@"x FROM VALUES ('%'), ('a') t(x) WHERE x NOT LIKE '%\%%' AND url_decode(x) = 'a'", "['a']")]
    [InlineData(@"x FROM (SELECT * FROM VALUES ('%'), ('a') t(x) WHERE x NOT LIKE '%\%%') WHERE url_decode(x) = 'a'", "['a']")]
    public void What_can_fail_runs_only_for_the_rows_that_reach_it(string select, string expected) =>
        Assert.Equal(expected, Evaluation.Of(select));

    [Theory]
    [InlineData("upperr('a')", "UNRESOLVED_ROUTINE", "Did you mean upper?")]
    [InlineData("substring('a')", "WRONG_NUM_ARGS", "substring(text, start[, length")]
    [InlineData("upper(x -> x)", "INVALID_LAMBDA_FUNCTION_CALL", "takes no lambda")]
    [InlineData("sequence(1, 2000000000)", "RESULT_TOO_LARGE", "limit")]
    [InlineData("repeat('abc', 2000000000)", "RESULT_TOO_LARGE", "64 MiB")]
    [InlineData("map(x, 1, 'a', 2) FROM VALUES ('a') t(x)", "DUPLICATED_MAP_KEY", "'a' occurs twice")]
    [InlineData("from_json('{}', 'a INT', map('allowComments', 'true'))", "INVALID_OPTION", "allowComments")]
    [InlineData("to_number('1,5', '9.9')", "INVALID_FORMAT", "try_to_number")]
    [InlineData("to_char(1, '9,,9')", "INVALID_FORMAT", "not supported")]
    [InlineData("unbase64('YQ=')", "CONVERSION_INVALID_INPUT", "not Base64")]
    [InlineData("unbase64('YWJj=')", "CONVERSION_INVALID_INPUT", "not Base64")]
    [InlineData("lpad(X'61', 2)", "DATATYPE_MISMATCH", "needs a string")]
    [InlineData("make_interval(0, 1, 0, 1)", "INVALID_PARAMETER_VALUE", "cannot mix")]
    public void A_refusal_names_its_cause(string select, string code, string cause)
    {
        var failure = Evaluation.FailureOf(select);

        Assert.Equal(code, failure.Code);
        Assert.Contains(cause, failure.Message);
    }

    [Theory]
    [InlineData("x RLIKE '('")]
    [InlineData(@"x LIKE 'a\\b'")]
    [InlineData("date_format(x, 'YYYY')")]
    [InlineData("to_date(x, 'yyyy Q')")]
    [InlineData("from_utc_timestamp(x, 'Mars/Base')")]
    [InlineData("cidrmatch(x, '10.0.0.0/40')")]
    [InlineData("format_string('%d', x)")]
    [InlineData("encode(x, 'none')")]
    [InlineData("parse_url(x, 'QUERY', 'a[')")]
    [InlineData("array_contains(array(x), NULL)")]
    public void A_bad_constant_is_refused_before_any_row_is_read(string expression)
    {
        using var harness = new QueryHarness().WithTable("t", "x STRING");

        Assert.Throws<SqlException>(() => harness.Plan($"SELECT {expression} FROM t"));
    }
}
