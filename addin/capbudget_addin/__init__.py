"""The Excel add-in. Its only public module is `capbudget_addin.udfs`, the worksheet functions."""
