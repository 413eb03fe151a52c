using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Casts;

/// <summary>A conversion. It prints as its operand, since only a written cast shows in a column's name.</summary>
internal sealed class Cast : Expr
{
    private readonly bool _isTry;

    private Cast(Expr operand, SqlType type, bool isTry)
        : base(type, operand) => _isTry = isTry;

    public Expr Operand => Children[0];

    protected override object Key => _isTry;

    public static Expr Explicit(Expr value, SqlType type, TextPosition at, bool isTry = false)
    {
        if (!CastRules.Allows(value.Type, type, isTry))
        {
            var remedy = value.Type == SqlType.String && type.IsNested ? " Use from_json or split."
                : value.Type.IsNumeric && type == SqlType.Date ? " Use date_from_unix_date, or to_date with a pattern."
                : "";
            throw Coercion.Mismatch(at, $"{Coercion.Show(value)}, which cannot be cast to {type}.{remedy}");
        }

        var keyword = isTry ? "TRY_CAST" : "CAST";
        var column = value is FieldAccess ? null : value.Name;
        return Of(value, type, isTry).Labelled(() => $"{keyword}({value} AS {TypeText.Printed(type)})", column);
    }

    /// <summary>A cast that is known to be allowed.</summary>
    public static Expr Implicit(Expr value, SqlType type) => value.Type == type ? value : Of(value, type, false);

    public static Expr Of(Expr value, SqlType type, bool isTry)
    {
        if (value is not Literal constant)
        {
            return value.Type == type ? value : new Cast(value, type, isTry);
        }

        constant = type.IsTime ? constant.NamedTime ?? constant : constant;
        var folded = constant.Value is null ? Literal.NullOf(type) : new Conversions(isTry).Convert(constant, type);
        return folded is Literal result
            ? Literal.ComputedFrom([constant], type, result.Value).Labelled(() => value.Display)
            : new Cast(value, type, isTry);
    }

    // The operand is rendered once, however often the conversion looks at it.
    public override string ToSql() =>
        new Conversions(_isTry).Convert(new ColumnRef("", Operand.Type, Operand.ToSql()), Type).ToSql();

    protected override string Describe() => Operand.Display;
}
