/* Writes the synthetic SAS data set and catalog: cc write_sas.c -lreadstat && ./a.out */
#include <readstat.h>
#include <stdio.h>

static ssize_t put(const void *bytes, size_t size, void *file) {
    return fwrite(bytes, 1, size, file);
}

int main(void) {
    double times[] = {1, 2, 3, 4, 5, 6, 2, 3, 5, 6, 6, 6};
    double events[] = {1, 1, 1, 1, 0, 0, 1, 0, 1, 0, 0, 0};
    const char *names[] = {"arm", "time", "status", "score", "seen"};
    readstat_variable_t *column[5];

    FILE *file = fopen("synthetic.sas7bdat", "wb");
    readstat_writer_t *writer = readstat_writer_init();
    readstat_set_data_writer(writer, put);
    for (int at = 0; at < 5; at++)
        column[at] = readstat_add_variable(writer, names[at], READSTAT_TYPE_DOUBLE, 8);
    readstat_variable_set_format(column[0], "ARMF");
    readstat_variable_set_label(column[1], "Follow-up (months)");
    readstat_variable_set_format(column[4], "DATE");
    readstat_begin_writing_sas7bdat(writer, file, 12);
    for (int row = 0; row < 12; row++) {
        readstat_begin_row(writer);
        readstat_insert_double_value(writer, column[0], 1 + row / 6);
        readstat_insert_double_value(writer, column[1], times[row]);
        readstat_insert_double_value(writer, column[2], events[row]);
        if (row == 1)
            readstat_insert_tagged_missing_value(writer, column[3], 'R');
        else
            readstat_insert_double_value(writer, column[3], row);
        readstat_insert_double_value(writer, column[4], 21915 + row); /* From 1 January 2020. */
        readstat_end_row(writer);
    }
    readstat_end_writing(writer);
    fclose(file);

    file = fopen("synthetic.sas7bcat", "wb");
    writer = readstat_writer_init();
    readstat_set_data_writer(writer, put);
    readstat_label_set_t *labels = readstat_add_label_set(writer, READSTAT_TYPE_DOUBLE, "ARMF");
    readstat_label_double_value(labels, 1, "C");
    readstat_label_double_value(labels, 2, "T");
    readstat_begin_writing_sas7bcat(writer, file);
    readstat_end_writing(writer);
    return fclose(file);
}
