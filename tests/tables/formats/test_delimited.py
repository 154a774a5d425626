from text_files import noted, read


def test_a_mark_that_ends_every_line_is_no_separator():
    table = read("id,unit,pay,note;\n1,x,50,a;\n2,y,70,b;\n")
    assert (table.options.separator, table.notes) == (",", ())


def test_one_column_of_prose_is_not_split_at_its_spaces():
    table = read("job title\nnurse\nhead nurse\nward sister\nhead of the ward\n")
    assert list(table.values) == ["job title"]
    assert not noted(table, "Spaces")
