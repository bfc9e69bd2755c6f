create table Person (
  id integer identity primary key,
  name varchar(100) not null,
  gender char(1),
  dateOfBirth date
);
insert into Person (name, gender, dateOfBirth) values ('Ada Quill', 'F', '1984-03-09');
